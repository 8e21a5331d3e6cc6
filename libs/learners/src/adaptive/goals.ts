/** Sets each resource's goal. Every time scale comes from the campaign's own figures, which is why there are no knobs. */
import { LAG_RAMP_ROUNDS, plannedBy, slotAt, traitsOf } from '@paceline/campaign';
import type { Pace } from '../learner.ts';
import { exp } from '../math.ts';
import { allowance, bandsBehind, type ResourceState } from './allowance.ts';
import { type Bursts, burstyGrain, watchBursts } from './bursts.ts';
import type { Progress } from './coarse-times.ts';
import type { Goal } from './demand.ts';
import { mostThatHoldsAllow, type TiedUp } from './holds.ts';
import { leanAt, type PriceHistory } from './lean.ts';
import { outgrowsStartPrice } from './opening.ts';
import { expectedCostOf, newPayments, type Payments, usualPaymentOf } from './payments.ts';

/** Real traffic comes in clumps, so spend is never taken to be smoother than payments of this share of the budget. */
const FINEST_GRAIN = 0.0001;
/**
 * A budget of n grains closes a gap over this ÷ √n of its plan. Chance moves spend by 1/√n of the budget, and chasing
 * that faster only shakes the price.
 */
const CATCH_UP = 3.5;
const LONGEST_CATCH_UP = 0.15;
/** Closing a gap within fewer lags than this would overshoot. */
const CATCH_UP_LAGS = 3;
/** Evidence counts for this many times as long as a gap takes to close, and for no longer than the campaign's age. */
const MEMORY = 1.5;
const LEAST_MEMORY = 8;
/** An expensive request costs this many usual payments. */
const EXPENSIVE_PAYMENT = 10;
/** The reserve may cost this share of the reward, at the average price, and this share of the reward that it insures. */
const RESERVE_COST = 0.001;
const PREMIUM = 0.5;

/** What the dual remembers of one resource. */
export interface Account {
  payments: Payments;
  history: PriceHistory;
  tiedUp: TiedUp;
  /** The rewards of the rounds that spent it, and their squares. */
  earned: number;
  earnedSquared: number;
  /** Whether its `startPrice` still stands. */
  starting: boolean;
}

export interface Moment extends Progress {
  pace: Readonly<Pace>;
  /** Rounds in the whole horizon, at that density. */
  allRounds: number;
  /** Rounds since the goals were last set. */
  elapsed: number;
  /** See `Demand.unpaid`. */
  unpaid: number | undefined;
  bursts: Bursts;
}

export function newAccount(startPrice: number | null): Account {
  return {
    payments: newPayments(),
    history: { rounds: 0, meanLog: 0 },
    tiedUp: { peak: 0 },
    earned: 0,
    earnedSquared: 0,
    starting: startPrice !== null,
  };
}

/**
 * Running dry just before the end loses whatever comes then, which may be the best request of all. So aim to end with
 * one expensive request in hand, and what chance may add while the last price is on its way, as far as that is cheap.
 * What it insures is the request that a random unit of reward came from: little, unless rewards are very uneven.
 */
function reserveFor({ payments, history, earned, earnedSquared }: Account, maxCost: number, inFlight: number): number {
  const usual = usualPaymentOf(payments, maxCost);
  const wanted = Math.min(maxCost, EXPENSIVE_PAYMENT * usual) + 2 * Math.sqrt(usual * inFlight);
  if (history.rounds === 0 || earned === 0) return 0;
  return Math.min(wanted, Math.min(RESERVE_COST * earned, (PREMIUM * earnedSquared) / earned) / exp(history.meanLog));
}

function marginalShareOf({ history, earned }: Account, spent: number): number {
  return history.rounds > 0 && earned > 0 ? (exp(history.meanLog) * spent) / earned : 1;
}

/** The most that the ledger would grant, once the holds have settled. */
function roomFor(
  { plan, settings }: Pace,
  { resource, budget, committed, position, effectiveAt }: ResourceState,
): number {
  const closed = plan.closed[resource]!;
  if (closed[slotAt(plan, position)] && closed[slotAt(plan, effectiveAt)]) return 0;
  const most = Math.min(budget, plannedBy(plan, resource, effectiveAt) + (settings.maxAhead ?? 1) * budget);
  return Math.max(0, most - committed);
}

/** How soon a gap is closed, as a share of the plan, and for how many rounds evidence counts. */
function scalesOf(
  grain: number,
  budget: number,
  lag: number,
  { allRounds, pace }: Moment,
): Record<'grain' | 'catchUp' | 'memory', number> {
  const byChance = Math.min(LONGEST_CATCH_UP, CATCH_UP * Math.sqrt(grain / budget));
  const catchUp = Math.max(byChance, (CATCH_UP_LAGS * lag) / allRounds);
  return { grain, catchUp, memory: LEAST_MEMORY + Math.min(MEMORY * catchUp * allRounds, pace.rounds) };
}

/** Also brings the account up to date. `price` is the one in force. */
export function setGoal(account: Account, resource: number, price: number, moment: Moment): Goal {
  const { pace, position, density, allRounds } = moment;
  const { plan, rounds, settings } = pace;
  const { budget, maxCost } = settings.resources[resource]!;
  const [spent, held] = [pace.spent[resource]!, pace.held[resource]!];
  const expected = moment.unpaid ?? expectedCostOf(held, account.payments);
  const committed = spent + expected;
  const holdsAllow = traitsOf(settings).bids
    ? mostThatHoldsAllow(account.tiedUp, {
        now: held - expected,
        left: budget - committed,
        marginalShare: marginalShareOf(account, spent),
        elapsedShare: moment.elapsed / allRounds,
      })
    : Infinity;
  const usualPayment = usualPaymentOf(account.payments, maxCost);
  watchBursts(moment.bursts, committed, expected, budget, moment.elapsed);
  const lag = Math.min(settings.lag, rounds / LAG_RAMP_ROUNDS);
  const calm = scalesOf(Math.max(usualPayment, FINEST_GRAIN * budget), budget, lag, moment);
  const { grain, catchUp, memory } = scalesOf(burstyGrain(moment.bursts, calm.grain, budget), budget, lag, moment);
  const state = {
    resource,
    budget,
    planned: plannedBy(plan, resource, position),
    committed,
    holdsAllow,
    usualPayment,
    position,
    effectiveAt: position + lag / density,
    density,
    catchUp: catchUp * budget,
    lead: leanAt(account.history, price, moment.elapsed) * budget,
    reserve: reserveFor(account, maxCost, (budget * lag) / allRounds),
  };
  const progress = Math.max(committed, state.planned);
  account.starting &&= !outgrowsStartPrice(progress, budget, usualPayment);
  const room = roomFor(pace, state);
  return {
    allowance: allowance(plan, state),
    room,
    bandsBehind: bandsBehind(state),
    usualPayment,
    grain,
    memory,
    ...(grain > calm.grain && { calm }),
  };
}
