/** Keeps chance out of a fitted plan. */

/** How far above the paper's threshold for a thin slot the least amount lies. */
export const THIN_MARGIN = 1.1;

/** Amounts below this are scaled up first, since dividing by them may overflow. Old evidence fades that far. */
const TINY = 1e-200;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

const square = (value: number): number => value * value;

/**
 * Shrinks spend towards a baseline shape by the share of their difference that is noise (after James and Stein).
 * `halves` are the spend of two random halves of the log, and the noise is how much those disagree.
 */
export function shrink([first, second]: readonly [number[], number[]], shape: readonly number[]): number[] {
  const spend = first.map((amount, k) => amount + second[k]!);
  const scale = sum(spend) / sum(shape);
  const departures = spend.map((amount, k) => amount - scale * shape[k]!);
  const noise = sum(first.map((amount, k) => square(amount - second[k]!)));
  const variation = sum(departures.map(square));
  const kept = variation > noise ? 1 - noise / variation : 0;
  return departures.map((departure, k) => scale * shape[k]! + kept * departure);
}

/** Shares in proportion to the amounts, except that none is below its floor. The floors add up to at most 1. */
export function sharesAbove(amounts: readonly number[], floors: readonly number[]): number[] {
  const total = sum(amounts);
  if (total > 0 && total < TINY)
    return sharesAbove(
      amounts.map((amount) => amount / TINY),
      floors,
    );
  let raised = amounts.map(() => false);
  for (;;) {
    const free = sum(amounts.filter((_, k) => !raised[k]));
    const scale = free > 0 ? (1 - sum(floors.filter((_, k) => raised[k]))) / free : 0;
    const next = amounts.map((amount, k) => raised[k]! || amount * scale < floors[k]!);
    if (next.every((is, k) => is === raised[k]))
      return amounts.map((amount, k) => (raised[k] ? floors[k]! : amount * scale));
    raised = next;
  }
}
