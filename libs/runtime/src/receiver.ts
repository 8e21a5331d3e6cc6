/** The receiving end of a hop: decodes frames, drops what it has seen, and refuses a gap or a changed repeat. */
import type { ChainLink, Envelope, Frame, FrameCodec, Version } from '@paceline/schemas';
import type { LogRecord } from './log.ts';

/** How many recent checksums are kept to compare repeats with. An older change shows once its chain catches up. */
const REMEMBERED = 4096;

/** Where a consumer stands: the first record with anything unapplied, and the next link of the chain. */
export interface Cursor extends ChainLink {
  offset: number;
}

export const START: Readonly<Cursor> = { offset: 0, sequence: 0, checksum: 0 };

export class Receiver<Event> {
  private at: Cursor;
  private readonly checksums = new Int32Array(REMEMBERED);
  private readonly firstSeen: number;

  /**
   * `where` names the topic and partition in errors. `version` is the partition's as of the cursor, and `recent` is
   * what `checksumsBefore` gave for it.
   */
  constructor(
    private readonly frames: FrameCodec<Event>,
    private readonly where: string,
    cursor: Readonly<Cursor> = START,
    public version: Version = 1,
    recent: Int32Array = new Int32Array(),
  ) {
    this.at = { ...cursor };
    this.firstSeen = cursor.sequence - recent.length;
    recent.forEach((checksum, index) => (this.checksums[(this.firstSeen + index) % REMEMBERED] = checksum));
  }

  /** Just past all that `accept` has returned. */
  get cursor(): Readonly<Cursor> {
    return this.at;
  }

  /** Those still remembered, in order. A snapshot keeps them, so that a restart does not hide a changed repeat. */
  checksumsBefore(sequence: number): Int32Array {
    const first = Math.min(sequence, Math.max(this.firstSeen, this.at.sequence - REMEMBERED));
    return new Int32Array(sequence - first).map((_, index) => this.checksums[(first + index) % REMEMBERED]!);
  }

  /** The new envelopes among these records, in order. */
  accept(records: readonly LogRecord[]): Envelope<Event>[] {
    const fresh: Envelope<Event>[] = [];
    let { sequence, checksum } = this.at;
    for (const record of records) {
      const { version, follows, envelopes } = this.decode(record);
      if (version < this.version) {
        // It is a repeat from before the upgrade, or the work of an older instance that woke up and misread it.
        this.at = { offset: record.offset + 1, sequence, checksum };
        continue;
      }
      if (follows.sequence > sequence) {
        throw new Error(
          `${this.where} has a gap at offset ${record.offset}: envelope ${sequence} should come next, not ${follows.sequence}`,
        );
      }
      if (follows.sequence === sequence && follows.checksum !== checksum) throw this.diverged(record, sequence - 1);
      for (const envelope of envelopes) {
        if (envelope.sequence === sequence) {
          checksum = this.checksums[sequence++ % REMEMBERED] = envelope.checksum;
          fresh.push(envelope);
        } else if (
          envelope.checksum !== (this.checksumOf(envelope.sequence, sequence, checksum) ?? envelope.checksum)
        ) {
          throw this.diverged(record, envelope.sequence);
        }
      }
      this.at = { offset: record.offset + 1, sequence, checksum };
      this.version = version;
    }
    return fresh;
  }

  private checksumOf(repeated: number, next: number, latest: number): number | undefined {
    if (repeated === next - 1) return latest;
    return repeated >= Math.max(this.firstSeen, next - REMEMBERED) ? this.checksums[repeated % REMEMBERED] : undefined;
  }

  private decode({ value, offset, decoded }: LogRecord): Frame<Event> {
    try {
      return (decoded as Frame<Event> | undefined) ?? this.frames.decode(value);
    } catch (cause) {
      throw new Error(`${this.where} has an unreadable record at offset ${offset}: ${(cause as Error).message}`, {
        cause,
      });
    }
  }

  private diverged({ offset }: LogRecord, sequence: number): Error {
    return new Error(
      `${this.where} has diverged at offset ${offset}: envelope ${sequence} was written twice with different content. ` +
        'Check that Kafka has lost no commands, and that every instance of the service that writes it runs the same release',
    );
  }
}
