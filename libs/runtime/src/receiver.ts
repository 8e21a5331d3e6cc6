/** The receiving end of a hop: decodes frames, drops what it has seen or what is void, and refuses a gap or a changed repeat. */
import type { ChainLink, Envelope, Frame, FrameCodec, Label } from '@paceline/schemas';
import type { LogRecord } from './log.ts';

/** How many recent checksums are kept to compare repeats with. An older change shows once its chain catches up. */
const REMEMBERED = 4096;

/** Where a consumer stands: the first record with anything unapplied, the next link of the chain, and the latest stretch. */
export interface Cursor extends ChainLink {
  offset: number;
  stretch: number;
}

export const START: Readonly<Cursor> = { offset: 0, sequence: 0, checksum: 0, stretch: 0 };

/** A later stretch has begun than the one that a service was running in. */
export class StretchEnded extends Error {
  constructor(where: string, { stretch, engine }: Pick<Label, 'stretch' | 'engine'>) {
    super(
      `${where} is now in stretch ${stretch}${engine === null ? '' : `, of the engine ${engine}`}, ` +
        'so this instance may add nothing more. Run the same release and Node on every instance',
    );
  }
}

export interface Receiving {
  /** What `checksumsBefore` gave for the cursor. */
  recent?: Int32Array | undefined;
  /** It serves the cursor's stretch alone, and throws `StretchEnded` at a later one. */
  isBound?: boolean;
}

export class Receiver<Event> {
  /** The engine of each stretch that it has seen begin. */
  readonly engines = new Map<number, string>();
  private at: Cursor;
  private readonly checksums = new Int32Array(REMEMBERED);
  private readonly firstSeen: number;
  private readonly isBound: boolean;
  /** The first link whose checksum is known. */
  private readonly chainedFrom: number;

  /** `where` names the topic and partition in errors. With no checksum, the chain is taken up at the next envelope. */
  constructor(
    private readonly frames: FrameCodec<Event>,
    private readonly where: string,
    { offset, sequence, checksum, stretch }: Omit<Cursor, 'checksum'> & { checksum?: number } = START,
    { recent = new Int32Array(), isBound = false }: Receiving = {},
  ) {
    this.at = { offset, sequence, checksum: checksum ?? 0, stretch };
    this.isBound = isBound;
    this.chainedFrom = checksum === undefined ? sequence + 1 : sequence;
    this.firstSeen = sequence - recent.length;
    recent.forEach((each, index) => (this.checksums[(this.firstSeen + index) % REMEMBERED] = each));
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

  /** The new envelopes of a record, in order. */
  accept(record: LogRecord): Envelope<Event>[] {
    const label = record.decoded ?? this.read(record, this.frames.labelOf);
    const { follows, count } = label;
    const stretch = Math.max(label.stretch, this.at.stretch);
    let { sequence, checksum } = this.at;
    const fresh: Envelope<Event>[] = [];
    if (stretch > this.at.stretch) this.begin(label);
    // An instance of an earlier stretch may wake up and go on writing.
    if (label.stretch === stretch && count > 0 && follows.sequence + count > Math.min(this.firstSeen, sequence - 1)) {
      if (follows.sequence > sequence) {
        throw new Error(
          `${this.where} has a gap at offset ${record.offset}: envelope ${sequence} should come next, not ${follows.sequence}`,
        );
      }
      if (follows.sequence === sequence) this.compare(record, sequence - 1, follows.checksum, sequence, checksum);
      const { envelopes } = (record.decoded as Frame<Event> | undefined) ?? this.read(record, this.frames.decode);
      for (const envelope of envelopes) {
        if (envelope.sequence === sequence) {
          checksum = this.checksums[sequence++ % REMEMBERED] = envelope.checksum;
          fresh.push(envelope);
        } else this.compare(record, envelope.sequence, envelope.checksum, sequence, checksum);
      }
    }
    this.at = { offset: record.offset + 1, sequence, checksum, stretch };
    return fresh;
  }

  private begin(label: Label): void {
    if (this.isBound) throw new StretchEnded(this.where, label);
    if (label.engine !== null) this.engines.set(label.stretch, label.engine);
  }

  /** Holds the checksum `given` for an earlier envelope against what is known. `next` and `latest` are the present link. */
  private compare({ offset }: LogRecord, sequence: number, given: number, next: number, latest: number): void {
    const isKept = sequence >= Math.max(this.firstSeen, next - REMEMBERED);
    const known =
      sequence === next - 1 && next >= this.chainedFrom
        ? latest
        : isKept
          ? this.checksums[sequence % REMEMBERED]
          : given;
    if (given === known) return;
    throw new Error(
      `${this.where} has diverged at offset ${offset}: envelope ${sequence} was written twice with different content. ` +
        'Check that Kafka has lost no commands, and that nothing else writes to the topic',
    );
  }

  private read<Value>({ value, offset }: LogRecord, decode: (bytes: Buffer) => Value): Value {
    try {
      return decode(value);
    } catch (cause) {
      throw new Error(`${this.where} has an unreadable record at offset ${offset}: ${(cause as Error).message}`, {
        cause,
      });
    }
  }
}
