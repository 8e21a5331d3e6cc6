import type { Option } from '@paceline/schemas';
import type { Allocation, Limits } from './benchmarks.ts';

/** Keeps every round's options, for the two benchmarks that know them. Slots come in order. */
export interface OptionStore {
  add(slot: number, options: readonly Option[]): void;
  /** The most reward in each slot within its own amounts: `plan`. */
  withinSlots(limits: Limits): number[];
  /** The most reward within the budgets: `hindsight`. */
  withinBudgets(limits: Limits): Allocation;
}
