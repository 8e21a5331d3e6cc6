/**
 * What is kept back so that the fallback can serve the requests to come. The ledger does it, and not a price, since
 * only the ledger sees a burst's holds with no lag.
 */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

/** The fallback's cost is an average over about this many grants. */
const MEMORY = 500;
/** It is raised by this factor, since the fallback may so far have had the lighter requests. */
const COST_MARGIN = 1.15;
/** Chance is allowed for by this many standard deviations. */
const DEVIATIONS = 2;
/** Open holds may be the start of a burst. This many times as much stays free for the fallback's own holds. */
const BURST = 4;

/** By resource, in units. Plain data. */
export interface FallbackCosts {
  action: string;
  count: number;
  mean: number[];
  meanSquare: number[];
}

export class Reserve {
  /** `costs` is undefined until a fallback has had one. */
  constructor(public costs: FallbackCosts | undefined) {}

  note({ fallback }: Settings, action: string, cost: readonly number[]): void {
    if (action !== fallback) return;
    if (this.costs?.action !== action)
      this.costs = { action, count: 0, mean: cost.map(() => 0), meanSquare: cost.map(() => 0) };
    const { mean, meanSquare } = this.costs;
    const count = (this.costs.count = Math.min(MEMORY, this.costs.count + 1));
    cost.forEach((units, i) => {
      mean[i]! += (units - mean[i]!) / count;
      meanSquare[i]! += (units * units - meanSquare[i]!) / count;
    });
  }

  /** For so many more `requests`, while so much is `held`. Until a cost is known, each is taken to cost its most. */
  amountFor(settings: Settings, resource: number, requests: number, held: number): number {
    const listed = settings.actions.find(({ name }) => name === settings.fallback);
    const most = listed?.maxCost[resource] ?? settings.resources[resource]!.maxCost;
    const atMost = Math.ceil(requests) * most;
    if (this.costs?.action !== settings.fallback) return atMost;
    const { count, mean, meanSquare } = this.costs;
    const chance = DEVIATIONS * Math.sqrt(meanSquare[resource]! * requests * (1 + requests / count));
    const lastHold = traitsOf(settings).holds ? most : 0;
    return Math.min(atMost, COST_MARGIN * requests * mean[resource]! + chance + lastHold + BURST * held);
  }
}
