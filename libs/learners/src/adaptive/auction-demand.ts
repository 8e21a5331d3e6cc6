/**
 * Demand in a second-price auction. A win shows its cost, and so what would have been spent at any higher price.
 * A bid is evidence only as far as its win would have been heard by now (grants.ts), and is forecast from the curve
 * for the rest. So when news stops, the curve and the price stand still, and spend is still taken to go on.
 */
import type { RoundDecided } from '@paceline/schemas';
import type { CostReport, Pace } from '../learner.ts';
import { ln } from '../math.ts';
import type { Demand, Goal } from './demand.ts';
import { keptAfter } from './fading.ts';
import { aimOrRestart, type FarRatios, noteRatio } from './far-ratios.ts';
import { changePending, FORECAST_MARGIN, Grants, type SavedGrants } from './grants.ts';
import { BIN_WIDTH, BINS, LEAST_RATIO, priceAt, spendByPrice } from './margin.ts';
import { prohibitivePrice } from './opening.ts';
import { newRewardScale, noteReward, noteUnpaid, type RewardScale } from './reward-scale.ts';
import { addRound, addSpend, newSpendCurve, onGrid, type SpendCurve } from './spend-curve.ts';
import { breakSilence, newTrials, trialPrice, type Trials } from './trial-bids.ts';

/** Bids are taken to cost this share of themselves until this many count. Fewer could all lose by chance. */
const PAID_SHARE = 0.2;
const FIRST_BIDS = 30;
/** The logarithm of a factor by which the first price has moved far. */
const FIRST_PRICE_MOVE = 1;
/** The weight of the latest bid in the share that a lower price would raise. */
const RAISABLE_STEP = 0.05;
/** The later wins are, the less a swing in them says about today. So a grain is at least this share of what is unpaid. */
const UNPAID_GRAIN = 0.025;

const FADING = ['requests', 'worthwhile', 'reward'] as const;

/** The fading sums are of all requests, those worth a bid, and their rewards. */
interface State extends Trials, Record<(typeof FADING)[number], number> {
  /** Spend for each bid. Null until one is made. */
  curve: SpendCurve | null;
  hasWon: boolean;
  /** As at the latest solve. */
  unpaid: number;
  scale: RewardScale;
  far: FarRatios;
  /** A price's level is its distance from here in bins, which stays the same when the grid moves. */
  firstOrigin: number;
  /** By level, the bids that are not evidence yet. */
  pending: Map<number, number>;
  /** Those that are: in all, and since the last solve. */
  counted: number;
  newlyCounted: number;
}

function newState(): State {
  return {
    requests: 0,
    worthwhile: 0,
    reward: 0,
    curve: null,
    hasWon: false,
    unpaid: 0,
    scale: newRewardScale(),
    far: { least: Infinity },
    firstOrigin: 0,
    pending: new Map(),
    counted: 0,
    newlyCounted: 0,
    ...newTrials(),
  };
}

/** A curve's bins in a snapshot: where the first that is not empty lies, and those from there to the last. */
type PackedBins = [first: number, bins: Float64Array];
type SavedState = Omit<State, 'curve'> & {
  curve: (Omit<SpendCurve, 'spend' | 'roundsFrom'> & Record<'spend' | 'roundsFrom', PackedBins>) | null;
};

function pack(bins: readonly number[]): PackedBins {
  const first = Math.max(
    0,
    bins.findIndex((amount) => amount !== 0),
  );
  return [first, Float64Array.from(bins.slice(first, bins.findLastIndex((amount) => amount !== 0) + 1))];
}

function unpack([first, bins]: PackedBins): number[] {
  return Array.from({ length: BINS }, (_, bin) => bins[bin - first] ?? 0);
}

function packed({ curve, ...rest }: State): SavedState {
  return { ...rest, curve: curve && { ...curve, spend: pack(curve.spend), roundsFrom: pack(curve.roundsFrom!) } };
}

function unpacked({ curve, ...rest }: SavedState): State {
  return { ...rest, curve: curve && { ...curve, spend: unpack(curve.spend), roundsFrom: unpack(curve.roundsFrom) } };
}

export function auctionDemand(pace: Readonly<Pace>, saved?: unknown): Demand {
  const [restored, savedGrants] = (saved ?? []) as [SavedState?, SavedGrants?];
  const state = restored ? unpacked(restored) : newState();
  const isKnown = (): boolean => state.counted >= FIRST_BIDS;

  /** The lowest bin that a bid shows, or −1 for all. */
  function binOf(level: number): number {
    if (level === -Infinity) return -1;
    return onGrid(level - Math.round((state.curve!.origin - state.firstOrigin) / BIN_WIDTH));
  }

  /** A bid's `reward` is 0 if the ledger cut it short, since it then says little about what its price would spend. */
  const grants = new Grants(
    1,
    {
      expect: ({ level }, change) => changePending(state.pending, level, change),
      count({ reward, level }, weight) {
        breakSilence(state);
        if (reward === 0) return;
        state.counted += weight;
        state.newlyCounted += weight;
        addRound(state.curve!, binOf(level), weight);
      },
    },
    savedGrants,
  );

  /** The price at which an average request gets this bid. */
  const priceOfBid = (bid: number): number => Math.max(LEAST_RATIO, state.reward / state.worthwhile / bid);

  function price(round: number): number | null {
    if (isKnown()) return state.scale.factor * priceAt(state.curve!.margin, 0, round);
    return state.allowance > 0 ? priceOfBid(state.allowance / PAID_SHARE) : null;
  }

  /** The first prices rest on a request or two. Until there is evidence to lose, the grid is hung again if they move far. */
  function curveAround(ratio: number): SpendCurve {
    const { curve } = state;
    if (curve && (isKnown() || state.hasWon || Math.abs(ln(ratio / curve.margin.low)) < FIRST_PRICE_MOVE)) return curve;
    state.curve = newSpendCurve(ratio, true);
    state.counted = 0;
    if (!curve) state.firstOrigin = state.curve.origin;
    return state.curve;
  }

  /**
   * A request that is worth less than a unit at the price is evidence too: nothing in it is cheap enough.
   * A capped bid shows lower prices too, but only for the best requests, so it counts at its own like any other.
   */
  function follow(decision: RoundDecided): void {
    const { granted, reason, amounts, choice } = decision;
    const [reward, wanted, at] = [choice.candidates[0]!.reward!, choice.candidates[0]!.cost[0]!, choice.prices[0]!];
    const pricedOut = reason === 'declined' && reward < at && at !== prohibitivePrice(pace.settings);
    if (granted < 0 && !pricedOut) return;
    const { factor } = state.scale;
    const curve = curveAround(Math.max(LEAST_RATIO, (price(pace.rounds) ?? reward / Math.max(1, wanted)) / factor));
    const whole = pricedOut || amounts[0] === wanted;
    const capped = !pricedOut && wanted * at < reward * (1 - 1e-9);
    if (whole) curve.raisable += RAISABLE_STEP * (Number(!capped) - curve.raisable);
    const level = Math.round((ln(at / factor) - state.firstOrigin) / BIN_WIDTH);
    grants.add(decision, { action: '', reward: whole ? reward / factor : 0, level });
    state.silence++;
  }

  /** A win too late for its bid to be remembered is taken to be just worth today's price. */
  function hear(report: Omit<CostReport, 'late'>): void {
    const [bid, cost, { curve }] = [grants.hear(report, pace.rounds), report.cost[0]!, state];
    if (!bid || !curve || cost === 0) return;
    state.hasWon = true;
    if (typeof bid === 'number') addSpend(curve, curve.margin.high, bid * cost, curve.margin.bin + 1);
    else if (bid.reward > 0) {
      noteRatio(state.far, curve, bid.reward / cost);
      addSpend(curve, bid.reward / cost, bid.weight * cost, binOf(bid.level));
    }
  }

  function forecast(): number {
    const spends = spendByPrice(state.curve!, state.allowance, state.usualPayment);
    let sum = 0;
    for (const [level, bids] of state.pending) sum += bids * spends[Math.max(0, binOf(level))]!;
    return sum;
  }

  /** Evidence fades as new evidence comes, and not while there is none. */
  function aimCurve(goal: Goal): void {
    const perBid = state.requests / state.worthwhile;
    const grain = Math.max(goal.grain, grants.stride * goal.usualPayment, UNPAID_GRAIN * state.unpaid);
    const forBids = {
      ...goal,
      bandsBehind: goal.bandsBehind * (1 - state.scale.follows),
      grain,
      allowance: goal.allowance * perBid,
    };
    state.curve = aimOrRestart(state.curve!, state.far, forBids, state.newlyCounted * perBid);
    state.newlyCounted = 0;
  }

  return {
    decided(decision) {
      const reward = decision.choice.candidates[0]!.reward!;
      state.requests++;
      state.reward += reward;
      grants.advance();
      if (reward === 0) return;
      state.worthwhile++;
      follow(decision);
      noteReward(state.scale, reward, (price(pace.rounds) ?? 0) * pace.settings.resources[0]!.maxCost);
    },
    reported: hear,
    paid({ round }, cost) {
      // A timeout that charges the bid is taken as a win at that cost.
      if (cost[0]! > 0 && pace.settings.onTimeout === 'charge') hear({ id: '', round, cost });
    },
    unpaid() {
      const most = grants.atStake(0);
      const forecasts = most > 0 && grants.trust > 0 && isKnown() && state.allowance > 0;
      const unpaid = forecasts ? Math.min(most, FORECAST_MARGIN * forecast()) : most;
      return (state.unpaid = unpaid);
    },
    aim(goals, elapsed) {
      const goal = goals[0]!;
      if (state.worthwhile < 1e-9) return;
      if (goal.allowance > 0) state.allowance = (goal.allowance * state.requests) / state.worthwhile;
      state.usualPayment = goal.usualPayment;
      if (isKnown()) aimCurve(goal);
      else state.newlyCounted = 0;
      const kept = keptAfter(elapsed, goal.memory);
      noteUnpaid(state.scale, state.unpaid / Math.max(1, pace.settings.resources[0]!.budget), kept);
      for (const sum of FADING) state[sum] *= kept;
    },
    price: (_, round) => price(round),
    trialPrice: (round) => trialPrice(state, grants, pace.settings, round, price(round), priceOfBid),
    save: () => [packed(state), grants.save()],
  };
}
