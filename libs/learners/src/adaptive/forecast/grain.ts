/** The size of the payment that a random unit of spend belongs to. Spend of x varies by chance by √(x × this). */
import { keptAfter } from '../../math.ts';
import { AVERAGED, FEW, LATEST } from '../constants.ts';

/** Fading sums of payments and of their squares, and how many there have been. Plain data. */
export type Payments = [paid: number, squared: number, count: number];

export function newPayments(): Payments {
  return [0, 0, 0];
}

/** A `cost` that is only a mean is paid with some `chance`. The first payments explore, so they are soon forgotten. */
export function notePayment(payments: Payments, cost: number, chance = 1): void {
  if (!(cost > 0 && chance > 0)) return;
  payments[2] += chance;
  const kept = keptAfter(chance, Math.min(AVERAGED, FEW + payments[2] / LATEST));
  payments[0] = (payments[0] + cost) * kept;
  payments[1] = (payments[1] + (cost * cost) / chance) * kept;
}

export function grainOf([paid, squared]: Payments, otherwise: number): number {
  return paid > 0 ? squared / paid : otherwise;
}
