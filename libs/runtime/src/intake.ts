/** Hands a hop's new envelopes to a step in slices, and knows where that leaves it, even inside a record. */
import {
  type Envelope,
  type FrameCodec,
  type Posting,
  postingFrames,
  type Proposal,
  proposalFrames,
} from '@paceline/schemas';
import { concatMap, defer, type ObservableInput, type OperatorFunction, repeat, Subject, tap } from 'rxjs';
import type { Marker } from './checkpoints/store.ts';
import type { LogRecord } from './log.ts';
import { type Cursor, Receiver, type Receiving } from './receiver.ts';
import type { Slicer } from './slicer.ts';

/** A hop's frames, and how to tell the event of a checkpoint among them, by its time. */
export interface Hop<Event> {
  frames: FrameCodec<Event>;
  checkpointTime(event: Event): number | undefined;
}

export const PROPOSALS: Hop<Proposal> = {
  frames: proposalFrames,
  checkpointTime: ({ body, receipt }) => (body?.type === 'CheckpointAsked' ? (receipt.time ?? 0) : undefined),
};

export const ENTRIES: Hop<Posting> = {
  frames: postingFrames,
  checkpointTime: ({ entries, time }) => (entries[0]?.type === 'CheckpointReached' ? (time ?? 0) : undefined),
};

export class Intake<Event> {
  /** A checkpoint ends its slice, and this emits once the work on that slice is done. */
  readonly checkpoints$ = new Subject<Marker & { event: Event }>();
  /** Just past the last slice. */
  cursor: Readonly<Cursor>;
  private readonly receiver: Receiver<Event>;
  /** The batch in hand, the offset of each envelope's record, and how many are handed out. */
  private envelopes: Envelope<Event>[] = [];
  private offsets: number[] = [];
  private taken = 0;
  private checkpoint: Envelope<Event> | undefined;

  /** `where` names the topic and partition in errors. */
  constructor(
    private readonly hop: Hop<Event>,
    where: string,
    private readonly slicer: Slicer,
    input: Readonly<Cursor>,
    receiving?: Receiving,
  ) {
    this.cursor = input;
    this.receiver = new Receiver(hop.frames, where, input, receiving);
  }

  /**
   * A sink for `pull`. `work` must go through its slice at once, and the next begins when what it returns is done.
   * A batch of nothing but repeats is one empty slice.
   */
  inSlices<Out>(work: (slice: Iterable<Envelope<Event>>) => ObservableInput<Out>): OperatorFunction<LogRecord[], Out> {
    const slice$ = defer(async () => this.slicer.rest()).pipe(
      concatMap(() => work(this.slice())),
      tap({ complete: () => this.tellOfCheckpoint() }),
    );
    const remaining$ = defer(() => (this.taken < this.envelopes.length ? [true] : []));
    return concatMap((records) => {
      this.load(records);
      return slice$.pipe(repeat({ delay: () => remaining$ }));
    });
  }

  /** The offset of the record that has the envelope last handed out. */
  get recordOffset(): number {
    return this.offsets[this.taken - 1]!;
  }

  save(): { input: Readonly<Cursor>; checksums: Int32Array } {
    return { input: this.cursor, checksums: this.receiver.checksumsBefore(this.cursor.sequence) };
  }

  private load(records: readonly LogRecord[]): void {
    for (const record of records) {
      for (const envelope of this.receiver.accept(record)) {
        this.envelopes.push(envelope);
        this.offsets.push(record.offset);
      }
    }
  }

  private tellOfCheckpoint(): void {
    if (!this.checkpoint) return;
    const { stretch, sequence, offset, event } = this.checkpoint;
    this.checkpoint = undefined;
    this.checkpoints$.next({ stretch, sequence: sequence + 1, offset, time: this.hop.checkpointTime(event)!, event });
  }

  private *slice(): Iterable<Envelope<Event>> {
    const { envelopes, slicer } = this;
    slicer.begin();
    while (this.taken < envelopes.length && !slicer.isSpent && !this.checkpoint) {
      const envelope = envelopes[this.taken++]!;
      if (this.hop.checkpointTime(envelope.event) !== undefined) this.checkpoint = envelope;
      yield envelope;
      slicer.stepped();
    }
    if (this.taken < envelopes.length) {
      const { sequence, checksum, stretch } = envelopes[this.taken - 1]!;
      this.cursor = { offset: this.offsets[this.taken]!, sequence: sequence + 1, checksum, stretch };
    } else {
      this.cursor = this.receiver.cursor;
      [this.envelopes, this.offsets, this.taken] = [[], [], 0];
    }
  }
}
