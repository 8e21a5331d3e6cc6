/**
 * The prices to beat that a log of bids implies. A win shows its price, and a loss only that the price was no less
 * than the bid, so each stratum's prices have the Kaplan–Meier distribution. Above the highest bids it has no shape.
 */
import { featuresOf, numericFeature } from './features.ts';
import type { History } from './history.ts';
import { firstWhere } from './search.ts';
import { type Strata, stratify } from './strata.ts';

const LEAST_STRATUM = 100;
/** The distribution is trusted for as long as this many auctions could still have shown a price. */
const LEAST_AT_RISK = 5;

export interface Auctions {
  /** By round. A price that is not known is NaN. */
  values: Float64Array;
  bids: Float64Array;
  wins: Float64Array;
  prices: Float64Array;
}

/** Whether a bid that equals the price wins. It does if that happens about as often as a win by one unit. */
function tiesWin({ bids, wins, prices }: Auctions): boolean {
  const winsBy = (margin: number): number =>
    wins.reduce((sum, won, round) => sum + (bids[round]! - prices[round]! === margin ? won : 0), 0);
  return winsBy(0) > winsBy(1) / 4;
}

export class Market {
  /** By round, its price if it was won, and otherwise the least that its price can have been. */
  readonly floors: Float64Array;
  private readonly strata: Strata;
  /** By round, its place in the order, which within a stratum is by floor, with losses first. */
  private readonly places: Uint32Array;

  constructor(
    history: History,
    private readonly auctions: Auctions,
  ) {
    const { values, bids, wins, prices } = auctions;
    const { rounds } = history;
    const step = Number(tiesWin(auctions));
    const floors = (this.floors = bids.map((bid, round) => (wins[round] ? prices[round]! : bid && bid + step)));
    this.strata = stratify({
      features: [...featuresOf(history), numericFeature(rounds, (round) => values[round]!)],
      groups: Uint16Array.from(wins),
      groupCount: 2,
      results: [bids.map(Math.log1p), prices.map((price, round) => (wins[round] ? Math.log1p(price) : NaN))],
      leastRounds: Math.max(LEAST_STRATUM, 2 * Math.sqrt(rounds)),
    });
    const { order, leaves } = this.strata;
    for (const { from, to } of leaves)
      order.subarray(from, to).sort((a, b) => floors[a]! - floors[b]! || wins[a]! - wins[b]!);
    this.places = new Uint32Array(rounds);
    order.forEach((round, place) => (this.places[round] = place));
  }

  /** With these weights on the rounds, gives a lost auction's price for a uniform draw, or only the least it can be. */
  pricer(weights: Float64Array): (round: number, draw: number) => { price: number; isFloor: boolean } {
    const { floors, places, auctions } = this;
    const { order, leaves, leafOf } = this.strata;
    /** By place, the share of its stratum's prices that lie beyond it. */
    const beyond = new Float64Array(order.length);
    for (const { from, to } of leaves) {
      let atRisk = order.subarray(from, to).reduce((sum, round) => sum + weights[round]!, 0);
      for (let place = from, share = 1; place < to; place++) {
        const round = order[place]!;
        if (auctions.wins[round]) share *= Math.max(0, 1 - weights[round]! / atRisk);
        atRisk -= weights[round]!;
        beyond[place] = share;
      }
    }
    return (round, draw) => {
      const [place, { to }] = [places[round]!, leaves[leafOf[round]!]!];
      const reach = Math.max(place + 1, to - LEAST_AT_RISK + 1);
      const target = draw * beyond[place]!;
      const found = firstWhere(place + 1, reach, (at) => beyond[at]! <= target);
      return { price: floors[order[Math.min(found, reach - 1)]!]!, isFloor: found === reach };
    };
  }
}
