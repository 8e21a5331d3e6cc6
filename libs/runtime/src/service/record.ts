/**
 * Where a partition's record stands. The order of `entries` settles which engine writes it: a ledger begins a stretch by
 * appending a mark, and whatever an earlier stretch appends after that mark is void.
 */
import { type ChainLink, type Label, linkAfter, postingFrames, type Stretch } from '@paceline/schemas';
import { InputLostError, type Log, type LogRecord, type NewRecord } from '../log.ts';
import { recordsIn } from '../reading.ts';
import { StretchEnded } from '../receiver.ts';

/** A stretch, with the offset just after its mark, and the link that its first posting follows. */
export interface Beginning extends Stretch {
  offset: number;
  link: ChainLink;
}

/** A link of the chain of postings, and an offset in `entries` that is not past the posting after it. */
export interface RecordPlace extends ChainLink {
  offset: number;
}

export class RecordHead {
  /** Just past the last record seen, and the last posting among them that counts. */
  offset: number;
  link: ChainLink;
  /** The stretches that have begun since the place that it was made at. */
  readonly begun: Beginning[] = [];
  /** The offset and the end of each frame that took the record further, from the first that `pass` may need. */
  private readonly steps: [offset: number, sequence: number][] = [];

  constructor(
    private readonly log: Log,
    private readonly partition: number,
    public stretch: Stretch,
    { offset, sequence, checksum }: RecordPlace,
  ) {
    this.offset = offset;
    this.link = { sequence, checksum };
  }

  async catchUp(end?: number): Promise<void> {
    const { log, partition, offset: start } = this;
    end ??= (await log.range('entries', partition)).end;
    for await (const records of recordsIn(log, 'entries', partition, { start, end }))
      for (const record of records) this.see(record);
  }

  /** Reads on until another stretch begins, or until the signal. */
  async nextStretch(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const [reader, { number }] = [this.log.read('entries', this.partition, this.offset), this.stretch];
    const close = (): void => reader.close();
    signal.addEventListener('abort', close);
    try {
      while (this.stretch.number === number) {
        const records = await reader.next();
        signal.throwIfAborted();
        if (records.length === 0) throw new Error('the log was closed');
        for (const record of records) this.see(record);
      }
    } finally {
      signal.removeEventListener('abort', close);
      close();
    }
  }

  /** Tries to begin the next stretch. Another ledger's mark may come first. */
  async claim(engine: string): Promise<void> {
    const value = postingFrames.mark({ number: this.stretch.number + 1, engine }, this.link);
    await this.add([{ key: null, value }]);
  }

  /** Throws unless the frames are part of the record. Until then, nobody may be told of what they hold. */
  async append(frames: NewRecord[]): Promise<void> {
    const { number } = this.stretch;
    await this.add(frames);
    const { number: stretch, engine } = this.stretch;
    if (stretch > number) throw new StretchEnded(`entries partition ${this.partition}`, { stretch, engine });
  }

  /** Moves the ledger's own place on to a link. After a restore it writes repeats, so that may be far from the end. */
  pass(link: ChainLink): RecordPlace {
    const { steps } = this;
    const next = steps.findIndex(([, sequence]) => sequence > link.sequence);
    steps.splice(0, next < 0 ? steps.length : next);
    return { ...link, offset: steps[0]?.[0] ?? this.offset };
  }

  /** Records that land just where this one expects need no reading back. Anything else is a retry, or another's. */
  private async add(records: NewRecord[]): Promise<void> {
    const offsets = await this.log.append('entries', this.partition, records);
    const end = offsets.at(-1)! + 1;
    if (end !== this.offset + records.length) return this.catchUp(end);
    records.forEach((record, index) => this.see({ ...record, offset: offsets[index]!, timestamp: null }));
  }

  private see({ offset, value, decoded }: LogRecord): void {
    const label = decoded ?? postingFrames.labelOf(value);
    const { stretch: number, engine } = label;
    if (number > this.stretch.number && engine !== null) {
      this.stretch = { number, engine };
      this.begun.push({ number, engine, offset: offset + 1, link: this.link });
    } else if (number >= this.stretch.number) this.extend(offset, value, label);
    this.offset = offset + 1;
  }

  private extend(offset: number, frame: Buffer, label: Label): void {
    if (label.count === 0) return;
    if (label.stretch > this.stretch.number || label.follows.sequence > this.link.sequence)
      throw new InputLostError('entries', this.partition, offset - 1, { start: offset, end: offset + 1 });
    const link = linkAfter(frame, label);
    if (link.sequence <= this.link.sequence) return;
    this.link = link;
    this.steps.push([offset, link.sequence]);
  }
}
