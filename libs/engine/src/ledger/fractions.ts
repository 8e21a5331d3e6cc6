/** Books are in whole units. What a cost has beyond them is carried to the next, so that the totals stay right. */
import { BILLION } from '@paceline/campaign';
import type { Fractions } from '@paceline/schemas';

/** As it was stated: to the nearest unit, and the billionths of a unit by which it is above that. */
export interface Cost {
  units: number[];
  billionths: number[] | null;
}

/** As an entry has it. */
export interface Booking {
  amounts: number[];
  unbooked: number[] | null;
}

const nearestUnit = (billionths: number): number => Math.floor((billionths + BILLION / 2) / BILLION);

export function isAboveZero({ units, billionths }: Cost): boolean {
  return billionths !== null || units.some((each) => each > 0);
}

export function billionthsOf(fractions: readonly Fractions[] | null, index: number): number[] | null {
  return fractions?.find(({ option }) => option === index)?.billionths ?? null;
}

/** `remainder` is the sum of all that is unbooked so far. */
export function bookingOf({ units, billionths }: Cost, remainder: readonly number[]): Booking {
  if (!billionths) return { amounts: units, unbooked: null };
  const more = billionths.map((over, i) => nearestUnit(over + remainder[i]!));
  return {
    amounts: units.map((each, i) => each + more[i]!),
    unbooked: billionths.map((over, i) => over - more[i]! * BILLION),
  };
}

/** The whole units of the cost that a booking was made for. */
export function statedUnits(amounts: number[], unbooked: readonly number[] | null): number[] {
  return unbooked ? amounts.map((units, i) => units + nearestUnit(unbooked[i]!)) : amounts;
}
