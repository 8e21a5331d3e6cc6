/** What each kind of log gives to an evaluation: what happened, and worlds that agree with it. */
import { draw, drawKey } from '@paceline/hashing';
import type { Option, RoundDecided } from '@paceline/schemas';

export interface Interval {
  reward: number;
  low: number;
  high: number;
}

/** Corrections to a run's reward, and how much of that reward the log gives no evidence for. */
export class Doubts {
  /** What to add to the reward, to score the run on the rounds that it learned from, or on the others. */
  shown = 0;
  heldOut = 0;
  /** The rounds in which Paceline did something that the log says nothing of. */
  blind = 0;
  /** How much less and more those could have earned. */
  less = 0;
  more = 0;
}

/** One way that the log's gaps could have been. It is asked about each round once, in order. */
export interface World {
  doubts: Doubts;
  /** What a request may state of the round. Null where it states nothing. */
  before(round: number): Option[] | null;
  /** What an outcome shows of it. */
  after(round: number, decided: RoundDecided): Option[];
}

export interface Model {
  log: 'whole' | 'chosen actions' | 'bids';
  method: string;
  /** Amounts are in units. `estimate` is for a log that has the rewards of only some rounds. */
  actual: { reward: number | null; spent: number[] | null; estimate?: Interval };
  cautions: string[];
  /** Null where no estimate can be made. A caution then says why. */
  worlds: Worlds | null;
}

/** What the earlier policy earned: exactly, or as estimated. */
export function earnedBy({ reward, estimate }: Pick<Model['actual'], 'reward' | 'estimate'>): Interval | undefined {
  return reward === null ? estimate : { reward, low: reward, high: reward };
}

export interface Worlds {
  /** The same number gives the same world. */
  make(number: number): World;
  /** The log has no gaps, so every world is the same. */
  isExact?: true;
  /** Ends the sentence "In 12% of the rounds, Paceline would". */
  blindSpot: string;
  /** The share of the rounds that may be blind, where the doubts cannot bound what they would earn. */
  mostBlind?: number;
}

/** A world's weight for each round of the log, as in Rubin's Bayesian bootstrap: exponential, with a mean of 1. */
export function bootstrapWeights(world: number, count: number, name = 'weights'): Float64Array {
  const key = drawKey(world, name);
  return new Float64Array(count).map((_, at) => 1e-9 - Math.log(1 - draw(key, at)));
}
