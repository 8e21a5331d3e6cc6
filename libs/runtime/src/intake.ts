/** Hands a hop's new envelopes to a step in slices, and knows where that leaves it, even inside a record. */
import {
  type Envelope,
  type FrameCodec,
  type Posting,
  postingFrames,
  type Proposal,
  proposalFrames,
  type Version,
} from '@paceline/schemas';
import { concatMap, defer, type ObservableInput, type OperatorFunction, repeat, Subject, tap } from 'rxjs';
import type { Marker } from './checkpoints/store.ts';
import type { LogRecord } from './log.ts';
import { type Cursor, Receiver, START } from './receiver.ts';
import type { Slicer } from './slicer.ts';

export interface SavedIntake {
  version: Version;
  input: Readonly<Cursor>;
  /** Release 0.1.0 saved none. */
  checksums?: Int32Array;
}

export function intakeFrom<Saved extends SavedIntake>(saved: Saved, offset: number): Saved {
  return { ...saved, input: { ...saved.input, offset } };
}

/** A hop's frames, and how to tell the event of a checkpoint among them. */
export interface Hop<Event> {
  frames: FrameCodec<Event>;
  isCheckpoint(event: Event): boolean;
}

export const PROPOSALS: Hop<Proposal> = {
  frames: proposalFrames,
  isCheckpoint: ({ body }) => body.type === 'CheckpointAsked',
};

export const ENTRIES: Hop<Posting> = {
  frames: postingFrames,
  isCheckpoint: ({ entries }) => entries[0]?.type === 'CheckpointReached',
};

export class Intake<Event extends { time: number | null }> {
  /** A checkpoint ends its slice, and this emits once the work on that slice is done. */
  readonly checkpoints$ = new Subject<Marker & { event: Event }>();
  /** Just past the last slice. */
  cursor: Readonly<Cursor>;
  /** The partition's, as of the cursor. */
  version: Version;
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
    { version = 1, input = START, checksums }: Partial<SavedIntake> = {},
  ) {
    this.cursor = input;
    this.version = version;
    this.receiver = new Receiver(hop.frames, where, input, version, checksums);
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

  save(): SavedIntake {
    const { version, cursor: input } = this;
    return { version, input, checksums: this.receiver.checksumsBefore(input.sequence) };
  }

  private load(records: readonly LogRecord[]): void {
    for (const record of records) {
      for (const envelope of this.receiver.accept([record])) {
        this.envelopes.push(envelope);
        this.offsets.push(record.offset);
      }
    }
  }

  private tellOfCheckpoint(): void {
    if (!this.checkpoint) return;
    const { sequence, offset, event } = this.checkpoint;
    this.checkpoint = undefined;
    this.checkpoints$.next({ sequence: sequence + 1, offset, time: event.time ?? 0, event });
  }

  private *slice(): Iterable<Envelope<Event>> {
    const { envelopes, slicer } = this;
    slicer.begin();
    while (this.taken < envelopes.length && !slicer.isSpent && !this.checkpoint) {
      const envelope = envelopes[this.taken++]!;
      if (this.hop.isCheckpoint(envelope.event)) this.checkpoint = envelope;
      yield envelope;
      slicer.stepped();
    }
    if (this.taken < envelopes.length) {
      const { sequence, checksum, version } = envelopes[this.taken - 1]!;
      this.cursor = { offset: this.offsets[this.taken]!, sequence: sequence + 1, checksum };
      this.version = version;
    } else {
      this.cursor = this.receiver.cursor;
      this.version = this.receiver.version;
      [this.envelopes, this.offsets, this.taken] = [[], [], 0];
    }
  }
}
