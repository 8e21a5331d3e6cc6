/** A resource's usual price, which a new period opens with. Those at the end of a period say more of what was left. */
import { exp, ln } from '../math.ts';

/** Prices count up to this share of a period. */
const COUNTED_UNTIL = 0.8;
/** Each period counts this much of the one after it. */
const KEPT = 0.5;

/** Fading counts of rounds, and the sum of the logarithms of the prices that were not zero. */
export interface UsualPrice {
  free: number;
  priced: number;
  logs: number;
}

export function newUsualPrice(): UsualPrice {
  return { free: 0, priced: 0, logs: 0 };
}

export function notePrice(usual: UsualPrice, price: number, rounds: number, shareOfPeriod: number): void {
  if (shareOfPeriod > COUNTED_UNTIL && usual.free + usual.priced > 0) return;
  if (price === 0) usual.free += rounds;
  else [usual.priced, usual.logs] = [usual.priced + rounds, usual.logs + rounds * ln(price)];
}

/** Evidence is cut to a share of the latest period's rounds. */
export function fadeUsualPrice(usual: UsualPrice, rounds: number): void {
  const kept = rounds > 0 ? Math.min(1, (KEPT * rounds) / (usual.free + usual.priced)) : 1;
  for (const sum of ['free', 'priced', 'logs'] as const) usual[sum] *= kept;
}

export function usualPriceOf({ free, priced, logs }: UsualPrice): number | null {
  if (free + priced === 0) return null;
  return free > priced ? 0 : exp(logs / priced);
}
