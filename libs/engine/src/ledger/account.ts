/** The money of one resource. Integers only: this is all that keeps a grant within its budget. */
import { LIMITS } from '@paceline/campaign';
import { Refusal } from '../refusal.ts';

export interface Account {
  budget: number;
  spent: number;
  held: number;
  /** Spend above this is overrun. It is the budget, or what was already committed when the budget was lowered. */
  ceiling: number;
  /** The overrun as last posted. */
  overrun: number;
  /** Less than `maxCost` has been left at some point. */
  exhausted: boolean;
}

export function openAccount(budget: number): Account {
  return { budget, spent: 0, held: 0, ceiling: budget, overrun: 0, exhausted: false };
}

/** What a grant may still take. Below zero once the budget is passed. */
export function room({ budget, spent, held }: Account): number {
  return budget - spent - held;
}

/** Spend must stay exact, and never fall below zero: that would be room to grant past the budget. */
export function checkBooking(accounts: readonly Account[], amounts: readonly number[]): Refusal | null {
  for (let resource = 0; resource < accounts.length; resource++) {
    const [{ spent, held }, units] = [accounts[resource]!, amounts[resource]!];
    if (spent + units < 0) return new Refusal('refund-above-spend', 'it would give back more than is spent');
    if (units > LIMITS.units - spent - held)
      return new Refusal('bad-amount', 'spend would be too large to keep exactly');
  }
  return null;
}

/** Call it after any change. */
export function lowerCeiling(account: Account): void {
  const { budget, spent, held, ceiling } = account;
  if (spent < 0 || held < 0) throw new Error(`the ledger is broken: spent ${spent}, held ${held}`);
  account.ceiling = Math.max(budget, Math.min(ceiling, spent + held));
}

export function overrunOf({ spent, ceiling }: Account): number {
  return Math.max(0, spent - ceiling);
}
