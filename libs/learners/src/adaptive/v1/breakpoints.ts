/**
 * How one round's best response changes as a resource gets cheaper, with the other prices fixed.
 * It walks the upper envelope of the lines f − λ·c, from the best option that does not use the resource.
 */
import type { Candidate } from '@paceline/schemas';
import { fits } from '../demand.ts';

export interface Market {
  prices: readonly number[];
  room: readonly number[];
}

function worthApartFrom(resource: number, { reward, cost }: Candidate, { prices, room }: Market): number {
  if (!fits(cost, room, resource)) return 0;
  let worth = reward!;
  for (let other = 0; other < cost.length; other++) if (other !== resource) worth -= prices[other]! * cost[other]!;
  return worth;
}

/** Calls `found` with each price below which the round spends more of the resource, and how much more. */
export function findBreakpoints(
  options: readonly Candidate[],
  resource: number,
  market: Market,
  found: (resource: number, price: number, extraCost: number) => void,
): void {
  let worth = 0;
  let cost = 0;
  for (const option of options) {
    if (option.cost[resource] === 0) worth = Math.max(worth, worthApartFrom(resource, option, market));
  }
  for (;;) {
    let price = 0;
    let extraCost = 0;
    for (const option of options) {
      const extra = option.cost[resource]! - cost;
      const ratio = extra > 0 ? (worthApartFrom(resource, option, market) - worth) / extra : 0;
      if (ratio <= price) continue;
      price = ratio;
      extraCost = extra;
    }
    if (extraCost === 0) return;
    found(resource, price, extraCost);
    worth += price * extraCost;
    cost += extraCost;
  }
}
