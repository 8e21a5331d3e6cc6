/** Demand in a first-price auction: recent rewards, each at the bid that it would get and that bid's chance of winning. */
import type { Pace } from '../../learner.ts';
import { exp, ln } from '../../math.ts';
import type { Demand } from '../demand.ts';
import { keptAfter } from '../fading.ts';
import { FORECAST_MARGIN } from '../grants.ts';
import { levelOf, type SpendCheck } from '../level.ts';
import { LEAST_RATIO } from '../margin.ts';
import { type Search, searchPrice } from '../price-search.ts';
import { trialPrice } from '../trial-bids.ts';
import { bandOf } from './bands.ts';
import { countUpTo, shade } from './win-curve.ts';
import { type SavedWins, Wins } from './wins.ts';

/** Rewards are counted in bins this wide in their logarithm. One that has faded below this count is dropped. */
const BIN_WIDTH = 0.04;
const LEAST_COUNT = 0.001;

const FADING = ['requests', 'reward', 'made', 'meant'] as const;

/** The fading sums are of requests, their rewards, and what their bids should cost: as made, and as the price meant. */
interface State extends Record<(typeof FADING)[number], number> {
  /** By bin, with their mean. */
  rewards: Map<number, [count: number, mean: number]>;
  search: Search | null;
  /** What the price was solved to spend a round, and how the bids compare with that since the last solve and lately. */
  aimed: number;
  latest: SpendCheck;
  recent: SpendCheck;
}

export function firstPriceDemand(pace: Readonly<Pace>, saved?: unknown): Demand {
  const [restored, savedWins] = (saved ?? []) as [State?, SavedWins?];
  const state: State = restored ?? {
    requests: 0,
    reward: 0,
    made: 0,
    meant: 0,
    rewards: new Map(),
    search: null,
    aimed: 0,
    latest: { seen: 0, expected: 0 },
    recent: { seen: 0, expected: 0 },
  };
  const wins = new Wins(pace, savedWins);
  const price = (): number | null => state.search && state.search.price;

  /** What a request spends at a price. A request's own limit, and jitter, make bids differ from those meant. */
  function spendCurve(): (price: number) => number {
    const factor = (state.meant > 0 ? state.made / state.meant : 1) / state.requests;
    const bins = Array.from(state.rewards.values(), ([count, reward]) => ({
      count,
      reward,
      band: wins.band(bandOf(reward)),
    }));
    return (at) =>
      factor * bins.reduce((sum, { count, reward, band }) => sum + count * wins.spendAt(band, reward / at), 0);
  }

  function priceOfBid(bid: number): number {
    const reward = Math.max(LEAST_RATIO, state.reward / state.requests);
    const { bids, worths } = wins.band(bandOf(reward)).shading;
    const worth = worths[Math.min(bids.length - 1, countUpTo(bids, bid))] ?? bid;
    return Math.max(LEAST_RATIO, reward / (worth * exp(BIN_WIDTH)));
  }

  return {
    decided(decision) {
      const { choice, amounts, granted } = decision;
      const reward = choice.candidates[0]!.reward!;
      wins.decided(decision);
      state.requests++;
      state.reward += reward;
      if (granted >= 0 || decision.reason === 'declined') state.latest.expected += state.aimed;
      if (reward === 0) return;
      const bin = Math.floor(ln(reward) / BIN_WIDTH);
      const [count, mean] = state.rewards.get(bin) ?? [0, 0];
      state.rewards.set(bin, [count + 1, mean + (reward - mean) / (count + 1)]);
      if (granted < 0) return;
      const band = wins.band(bandOf(reward));
      state.latest.seen += wins.spendOf(band, amounts[0]!);
      if (decision.limitingResource >= 0) return;
      state.made += wins.spendOf(band, amounts[0]!);
      state.meant += wins.spendOf(band, Math.max(amounts[0]! / 2, shade(band.shading, reward / choice.prices[0]!)));
    },
    reported: (report) => wins.hear(report),
    paid: (decision, cost) => wins.paid(decision, cost),
    unpaid() {
      const most = wins.grants.atStake(0);
      return most > 0 && wins.grants.trust > 0 ? Math.min(most, FORECAST_MARGIN * wins.forecast()) : most;
    },
    aim([goal], elapsed) {
      const { allowance, usualPayment, memory } = goal!;
      if (state.rewards.size > 0 && allowance > 0) {
        Object.assign(wins.state, { allowance, usualPayment });
        state.aimed = allowance / levelOf(state.recent, state.latest, elapsed, goal!);
        state.latest = { seen: 0, expected: 0 };
        const ceiling = Math.max(LEAST_RATIO, state.reward / state.requests / allowance);
        searchPrice((state.search ??= { price: ceiling, step: 1 }), spendCurve(), state.aimed, ceiling);
      }
      const kept = keptAfter(elapsed, memory);
      for (const sum of FADING) state[sum] *= kept;
      for (const [bin, counted] of state.rewards) if ((counted[0] *= kept) < LEAST_COUNT) state.rewards.delete(bin);
    },
    price,
    trialPrice: (round) => trialPrice(wins.state, wins.grants, pace.settings, round, price(), priceOfBid),
    annotate: (update) => wins.annotate(update),
    save: () => [state, wins.save()],
  };
}
