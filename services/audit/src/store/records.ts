/** What the JSON columns hold. Amounts are in units, in the order of the resources. */
import type { Figures } from '@paceline/engine';
import type { Basis, BenchmarkName } from '@paceline/optima';
import type { Plan } from '@paceline/campaign';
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

type StoredSlot = [from: number, to: number, amounts: number[], before: number[], closed: boolean[]];

/** Slot by slot, for SQL. If a revision cut off a slot just as it began, `slots` keeps an empty one for its spend. */
export function encodePlan({ edges, amounts, before, closed }: Plan, slots: number): string {
  const stored = Array.from({ length: Math.max(slots, edges.length - 1) }, (_, slot): StoredSlot => {
    const column = <Cell>(table: Cell[][], empty: Cell): Cell[] => table.map((row) => row[slot] ?? empty);
    const [from = edges.at(-1)!, to = from] = edges.slice(slot, slot + 2);
    return [from, to, column(amounts, 0), column(before, 0), column(closed, true)];
  });
  return JSON.stringify(stored);
}

export function decodePlan(text: string): Plan {
  const stored = JSON.parse(text) as StoredSlot[];
  const slots = stored.slice(0, stored.findLastIndex(([from, to]) => from < to) + 1);
  const table = <Cell>(cells: (slot: StoredSlot) => Cell[]): Cell[][] =>
    cells(slots[0]!).map((_, resource) => slots.map((slot) => cells(slot)[resource]!));
  return {
    edges: [slots[0]![0], ...slots.map(([, to]) => to)],
    amounts: table((slot) => slot[2]),
    before: table((slot) => slot[3]),
    closed: table((slot) => slot[4]),
  };
}
