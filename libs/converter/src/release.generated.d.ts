/** What the converter uses of release 0.2.0. It passes the events on without looking inside them. */
import type { LogRecord } from '@paceline/runtime';
import type { ChainLink } from '@paceline/schemas';
import type { DualState, LedgerState, PrimalState } from './older-state.ts';

export interface Proposal {
  asked: number;
}
export type Posting = object;
export type PriceUpdate = object;

export interface Outgoing<Event> {
  offset: number;
  version: number;
  event: Event;
}

export interface Frames<Event> {
  encode(link: ChainLink, outgoing: readonly Outgoing<Event>[]): Buffer[];
}

export const proposalFrames: Frames<Proposal>;
export const postingFrames: Frames<Posting>;
export const priceFrames: Frames<PriceUpdate>;
export const decisionCodec: { encode(answer: object, version: number): Buffer };
export const learnersByRules: object;

export const primalFormat1: { lift(saved: unknown): PrimalState };
export const ledgerFormat1: { lift(saved: unknown): LedgerState };
export const dualFormat1: { lift(saved: unknown): DualState };

export function decodeCommand(record: Pick<LogRecord, 'timestamp' | 'value'>, version: number): object;

export class Receiver<Event> {
  constructor(frames: Frames<Event>, where: string, cursor?: ChainLink & { offset: number }, version?: number);
  accept(records: readonly LogRecord[]): Outgoing<Event>[];
}

export class Primal {
  readonly version: number;
  readonly proposed: number;
  readonly absorbed: number;
  constructor(learners: object, place: { partition: number; partitions: number }, saved?: PrimalState);
  step(arrival: object): Proposal | null;
  absorb(update: PriceUpdate): void;
  save(): PrimalState;
}

export class Ledger {
  constructor(saved?: LedgerState);
  step(proposal: Proposal): { posting: Posting; answer: { campaign: string } | null };
  save(): LedgerState;
}

export class Dual {
  constructor(learners: object, saved?: DualState);
  step(posting: Posting): PriceUpdate;
  save(): DualState;
}
