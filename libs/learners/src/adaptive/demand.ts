/** What the adaptive dual asks of a model of demand: the prices at which rounds would spend their allowance. */
import type { Lesson, PriceUpdate, RoundDecided } from '@paceline/schemas';
import type { CostReport } from '../learner.ts';

/** What is wanted of one resource. Amounts are in units. */
export interface Goal {
  /** To spend a round. At 0 there is nothing left to pace, and the price stays. */
  allowance: number;
  /** The most that the ledger would grant. */
  room: number;
  /** The gap to the plan, in widths of the band that spend should keep to. Negative when ahead. */
  bandsBehind: number;
  usualPayment: number;
  /** Spend is taken to vary as if it came in random payments of this size. */
  grain: number;
  /** How many rounds back evidence should count. */
  memory: number;
  /** Where bursts have lengthened those two, what they would have been. The edge of the band stays as quick as that. */
  calm?: { grain: number; memory: number };
}

export interface Demand {
  /** A round was decided, whatever the reason. */
  decided(decision: RoundDecided): void;
  paid?(decision: RoundDecided, cost: readonly number[]): void;
  /** What is yet to be paid for the rounds so far, where the model knows better than the open holds. */
  unpaid?(resource: number): number;
  /** A cost was reported, however late. */
  reported?(report: CostReport): void;
  learned?(lesson: Lesson): void;
  /** Solves for the prices. `elapsed` rounds were decided since the last call. */
  aim(goals: readonly Goal[], elapsed: number): void;
  /** The price after a round, or null while nothing is known of the resource. */
  price(resource: number, round: number): number | null;
  /** The price to publish after a round instead, if that round is one of a few that are to find something out. */
  trialPrice?(round: number): number | null;
  annotate?(update: PriceUpdate): void;
  save(): unknown;
}

/** Whether there is room for a cost in every resource, bar the one excepted. */
export function fits(cost: readonly number[], room: readonly number[], except = -1): boolean {
  for (let i = 0; i < room.length; i++) if (i !== except && cost[i]! > room[i]!) return false;
  return true;
}
