/** One partition while this member of a group has it: read from the committed offset, and committed batch by batch. */
import { setTimeout as sleep } from 'node:timers/promises';
import { EARLIEST, LATEST, type Place } from '../cluster.ts';
import type { PartitionReader } from '../partition-reader.ts';
import { type GroupOffsets, NONE } from './offsets.ts';
import type { UserRecord, UserTopics } from './user-topics.ts';

/** The most records between two commits, and so the most that a crash can repeat. */
const BATCH_RECORDS = 1000;
const POLL_MS = 100;

export class Claim {
  private readonly ending = new AbortController();
  private readonly revoking = new AbortController();
  /** Aborted once no more is to be read. */
  readonly ended = this.ending.signal;
  private reader: PartitionReader | undefined;
  private committed = NONE;

  constructor(
    readonly place: Place,
    private readonly topics: UserTopics,
    private readonly offsets: GroupOffsets,
    /** Where to begin a topic that the group has no offsets for. */
    private readonly start: 'earliest' | 'latest',
  ) {}

  get isReading(): boolean {
    return this.reader !== undefined;
  }

  /** Commits each batch once `handle` has resolved for it. Resolves when the claim ends. */
  async run(handle: (records: UserRecord[]) => Promise<void>): Promise<void> {
    try {
      this.committed = await this.firstOffset();
      this.reader = this.topics.read(this.place, this.committed);
      while (!this.ended.aborted) await this.step(this.reader, handle);
    } catch (error) {
      if (!(this.ended.aborted && (error as Error).name === 'AbortError')) throw error;
    } finally {
      this.reader?.close();
    }
  }

  /** Resolves once the group has committed every record of some topics that is stamped up to a time. */
  async groupPassed(topics: readonly string[], timeMs: number): Promise<void> {
    const { cluster } = this.topics;
    const places = topics.flatMap((topic) => this.topics.placesOf(topic));
    const ends = await cluster.offsetsAt(places, LATEST);
    const later = timeMs < Date.now() ? await cluster.offsetsAt(places, timeMs + 1) : ends;
    const isPassed = (offset: number, i: number): boolean => offset >= (later[i] === NONE ? ends : later)[i]!;
    while (!(await this.offsets.committed(places)).every(isPassed)) await this.pause();
  }

  /** Call it only while it is reading. A record counts as read once it is committed. */
  async progress(): Promise<Place & { position: number; end: number; written: number }> {
    const { end, written } = this.reader!.hungry ? this.reader! : await this.topics.cluster.ends(this.place);
    return { ...this.place, position: this.committed, end, written };
  }

  /** A batch in hand may still be finished and committed. */
  end(): void {
    this.ending.abort();
    this.reader?.close();
  }

  revoke(): void {
    this.revoking.abort();
    this.end();
  }

  private async step(reader: PartitionReader, handle: (records: UserRecord[]) => Promise<void>): Promise<void> {
    // This ends the read even if only transaction markers come, so that their offsets are committed too.
    reader.until = this.committed + 1;
    const records = await reader.next();
    const { position } = reader;
    for (let at = 0; at === 0 || at < records.length; at += BATCH_RECORDS) {
      this.ended.throwIfAborted();
      if (records.length > 0) await handle(records.slice(at, at + BATCH_RECORDS));
      const offset = records[at + BATCH_RECORDS]?.offset ?? position;
      await this.offsets.commit([{ ...this.place, offset }], this.revoking.signal);
      this.committed = offset;
    }
  }

  /**
   * For a topic that is new to the group, the owner of partition 0 commits the start of every partition at once. So a
   * partition that still has no offset was added later, and is read from its first record.
   */
  private async firstOffset(): Promise<number> {
    const { topic, partition } = this.place;
    for (;;) {
      const [own, first] = await this.offsets.committed([this.place, { topic, partition: 0 }]);
      if (own !== NONE) return own!;
      if (first !== NONE) await this.begin([this.place], EARLIEST);
      else if (partition === 0) await this.beginTopic();
      else await this.pause();
    }
  }

  private async beginTopic(): Promise<void> {
    const places = this.topics.placesOf(this.place.topic);
    const committed = await this.offsets.committed(places);
    const fresh = places.filter((_, i) => committed[i] === NONE);
    await this.begin(fresh, this.start === 'earliest' ? EARLIEST : LATEST);
    this.topics.cluster.tolerance.warn(
      `the group had no offsets for ${this.place.topic}, so it starts at the ${this.start}`,
    );
  }

  private async begin(places: readonly Place[], at: number): Promise<void> {
    const offsets = await this.topics.cluster.offsetsAt(places, at);
    const starts = places.map((place, i) => ({ ...place, offset: offsets[i]! }));
    await this.offsets.commit(starts, this.revoking.signal);
  }

  private pause(): Promise<void> {
    return sleep(POLL_MS, undefined, { signal: this.ended });
  }
}
