/** What the JSON columns hold. Amounts are in units, in the order of the resources. */
import type { Figures } from '@paceline/engine';
import type { Basis, BenchmarkName } from '@paceline/optima';
import type { Mean } from '@paceline/schemas';

/** Where a campaign stands. With its plan, this is all that the audit keeps of it in memory. */
export interface Totals extends Figures {
  step: number;
  granted: number;
  prices: number[];
  lastGrantedRound: number | null;
  lastGrantedTime: number | null;
  /** Decisions by reason, and grants by action for the first actions granted. */
  reasons: number[];
  actions: string[];
  grants: number[];
  nextSampleRound: number;
  /** The slots that have ended, and the first of them that got an outcome after it was solved. */
  endedSlots: number;
  staleSlot: number | null;
  /** The task that solves the whole campaign, as long as nothing has been learned since. */
  finalTask: number | null;
  awaitsOutcome: boolean;
  facts: Record<'revised' | 'paused' | 'adjusted' | 'lateFeedback' | 'narrowed', boolean>;
}

/** A slot's rounds. A round's spend and reward count here, however late they come. */
export interface SlotTotals {
  slot: number;
  step: number;
  firstRound: number | null;
  lastRound: number | null;
  firstTime: number | null;
  lastTime: number | null;
  reward: number;
  spent: number[];
  openHolds: number;
}

export type StoredSample = Pick<
  Totals,
  'rounds' | 'granted' | 'time' | 'position' | 'reward' | 'spent' | 'prices' | 'reasons' | 'grants'
> & { planned: number[] };

/** Void has the first two only. An outcome's options have no probability. */
export type StoredOption = [action: string, probability: number | null, reward?: number | null, cost?: number[], Mean?];

/** Benchmarks to solve from what was known at a step, so that the answer does not depend on when it is worked out. */
export interface Task {
  campaign: number;
  step: number;
  /** Every benchmark, rather than those that go slot by slot. */
  whole: boolean;
  fromSlot: number;
  throughSlot: number;
  /** The plan counts up to here. Null for all of it. */
  position: number | null;
  /** Those that have rounds. */
  slots: { slot: number; firstRound: number; lastRound: number; reward: number }[];
  /** About how many numbers the solver has to read. */
  size: number;
}

export interface Answer {
  basis: Basis;
  /** The share of the grants whose reward is known, where the others are ignored and there are any. */
  coverage?: number;
  optima: Partial<
    Record<BenchmarkName, { value: number; interval: [number, number] | null } | { value: null; reason: string }>
  >;
}
