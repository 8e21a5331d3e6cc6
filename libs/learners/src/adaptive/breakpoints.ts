/**
 * How one round's best response changes as a resource gets cheaper, with the other prices fixed.
 * The options that are ever best form the upper hull of worth against cost, which one pass in order of cost finds.
 */
import type { Candidate } from '@paceline/schemas';
import { fits } from './demand.ts';
import { LEAST_RATIO } from './margin.ts';

export interface Market {
  prices: readonly number[];
  room: readonly number[];
  /** Void is no choice, so the hull begins at the cheapest option. */
  mustServe?: boolean;
}

function worthApartFrom(resource: number, { reward, cost }: Candidate, { prices, room, mustServe }: Market): number {
  if (!fits(cost, room, resource)) return mustServe ? -Number.MAX_VALUE : 0;
  let worth = reward!;
  for (let other = 0; other < cost.length; other++) if (other !== resource) worth -= prices[other]! * cost[other]!;
  return worth;
}

interface Point {
  cost: number;
  worth: number;
}

function slope(from: Point, to: Point): number {
  return (to.worth - from.worth) / (to.cost - from.cost);
}

/** Calls `found` with each price below which the round spends more of the resource, and how much more. Returns what it spends at any price. */
export function findBreakpoints(
  options: readonly Candidate[],
  resource: number,
  market: Market,
  found: (resource: number, price: number, extraCost: number) => void,
): number {
  const points = options.map((option) => ({
    cost: option.cost[resource]!,
    worth: worthApartFrom(resource, option, market),
  }));
  if (points.length > 1) points.sort((a, b) => a.cost - b.cost || b.worth - a.worth);
  const first = market.mustServe && points.find(({ worth }) => worth > -Number.MAX_VALUE);
  const hull: Point[] = [first || { cost: 0, worth: 0 }];
  for (const point of points) {
    if (point.worth <= hull.at(-1)!.worth) continue;
    while (hull.length > 1 && slope(hull.at(-2)!, hull.at(-1)!) < slope(hull.at(-1)!, point)) hull.pop();
    if (point.cost === 0) hull[0] = point;
    else hull.push(point);
  }
  for (let i = 1; i < hull.length; i++) {
    found(resource, Math.max(LEAST_RATIO, slope(hull[i - 1]!, hull[i]!)), hull[i]!.cost - hull[i - 1]!.cost);
  }
  return hull[0]!.cost;
}
