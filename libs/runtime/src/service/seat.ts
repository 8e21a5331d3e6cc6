/** What it takes to restore one partition of a service. */
import type { Envelope, Posting } from '@paceline/schemas';
import type { Log, RingService } from '../log.ts';
import type { SnapshotStore } from './snapshot-store.ts';

/** Takes a service's state through postings that are already on record. */
export interface Fold<State> {
  follow(envelopes: readonly Envelope<Posting>[]): unknown;
  state(): State;
}

/** One partition of a service. */
export interface Seat<State> {
  log: Log;
  service: RingService;
  partition: number;
  engine: string;
  store: SnapshotStore;
  chunkBytes: number | undefined;
  fold(state: State | undefined): Fold<State>;
  /** Lets the rest of the process run. */
  pause(): Promise<unknown>;
  warn(message: string): void;
}
