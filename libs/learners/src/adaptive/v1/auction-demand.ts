/** Demand in a second-price auction. A win shows its cost, and so what would have been spent at any higher price. */
import type { RoundDecided, Settings } from '@paceline/schemas';
import { type Bid, BidQueue, type SavedBidQueue } from './bid-queue.ts';
import type { Demand } from '../demand.ts';
import { keptAfter } from '../fading.ts';
import { priceAt } from '../margin.ts';
import { addRound, addSpend, aimCurve, newSpendCurve, shownFrom, type SpendCurve } from '../spend-curve.ts';

/** Bids are taken to cost this share of themselves until this many count. Fewer could all lose by chance. */
const PAID_SHARE = 0.2;
const FIRST_BIDS = 30;
/** The weight of the latest bid in the share that a lower price would raise. */
const RAISABLE_STEP = 0.05;

const FADING = ['requests', 'worthwhile', 'reward', 'bid', 'paid'] as const;

/** The fading sums are of all requests, those worth a bid, their rewards, the bids that count, and what was paid. */
interface State extends Record<(typeof FADING)[number], number> {
  /** Spend for each bid. Null until there is evidence. */
  curve: SpendCurve | null;
  counted: number;
  /** The price at which `PAID_SHARE` of the bids adds up to the allowance. */
  firstPrice: number | null;
}

function newState(): State {
  return { requests: 0, worthwhile: 0, reward: 0, bid: 0, paid: 0, curve: null, counted: 0, firstPrice: null };
}

/** Null if the ledger refused the bid or cut it short, since it then says little about what its price would spend. */
function bidOf({ granted, amounts, choice }: RoundDecided): Bid | null {
  const { reward, cost } = choice.candidates[0]!;
  if (granted < 0 || amounts[0]! < cost[0]!) return null;
  return { reward: reward!, price: choice.prices[0]!, amount: amounts[0]!, cost: null };
}

export function auctionDemand({ rememberCount }: Settings, saved?: unknown): Demand {
  const [state = newState(), savedQueue] = (saved ?? []) as [State?, SavedBidQueue?];
  const queue = new BidQueue(rememberCount, savedQueue);
  const isKnown = (): boolean => state.counted >= FIRST_BIDS;

  function countWin(curve: SpendCurve, { reward, price }: Bid, cost: number): void {
    state.paid += cost;
    addSpend(curve, reward / cost, cost, shownFrom(curve, price));
  }

  /** A capped bid shows lower prices too, but only for the best requests, so it counts at its own like any other. */
  function count(bid: Bid): void {
    const curve = (state.curve ??= newSpendCurve(state.firstPrice ?? bid.reward / bid.amount, true));
    const capped = bid.amount * bid.price < bid.reward * (1 - 1e-9);
    state.counted++;
    state.bid += bid.amount;
    curve.raisable += RAISABLE_STEP * (Number(!capped) - curve.raisable);
    addRound(curve, shownFrom(curve, bid.price));
    if (bid.cost) countWin(curve, bid, bid.cost);
  }

  return {
    decided(decision) {
      const reward = decision.choice.candidates[0]!.reward!;
      state.requests++;
      state.reward += reward;
      if (reward > 0) state.worthwhile++;
      queue.add(bidOf(decision), count);
    },
    paid(decision, costs) {
      const cost = costs[0]!;
      const takenAsLost = !queue.settle(decision.round, cost) && bidOf(decision);
      if (takenAsLost && cost > 0) countWin(state.curve!, takenAsLost, cost);
    },
    unpaid() {
      const share = isKnown() && state.bid > 0 ? Math.min(1, state.paid / state.bid) : PAID_SHARE;
      return Math.max(0, share * queue.totals.amount - queue.totals.cost);
    },
    aim(goals, elapsed) {
      const goal = goals[0]!;
      if (state.worthwhile < 1e-9) return;
      if (goal.allowance > 0) state.firstPrice = (PAID_SHARE * state.reward) / state.requests / goal.allowance;
      const allowance = (goal.allowance * state.requests) / state.worthwhile;
      if (isKnown()) aimCurve(state.curve!, { ...goal, allowance }, elapsed);
      const kept = keptAfter(elapsed, goal.memory);
      for (const sum of FADING) state[sum] *= kept;
    },
    price: (_, round) => (isKnown() ? priceAt(state.curve!.margin, 0, round) : state.firstPrice),
    save: () => [state, queue.save()],
  };
}
