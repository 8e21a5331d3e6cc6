/**
 * What a round should spend of a resource: the plan's rate where the price will take effect, scaled to close the gap
 * between spend and plan. It is a function of where the campaign stands, with no integrator, so nothing winds up.
 */
import { type Plan, plannedBy, slotAt } from '@paceline/campaign';

/** A gap of this share of the budget, or as large as chance makes it if that is more, is pushed back harder. */
const BAND = 0.01;
/** That extra push, as a share of the plan's rate at the edge of the band. It grows with the cube of the gap. */
const PUSH_AT_BAND = 0.15;
/** Spend rests this share of the budget behind the plan, since a surge can move it faster than any lull. */
const REST_BEHIND = 0.0015;
/**
 * A lead may cancel the closing of a gap, but opens one by at most this share of the plan's rate. With more, requests
 * of only a few values would make the price jump between two of them, and the lead with it, for ever.
 */
const LEAN_PUSH = 0.02;
/** Closing a gap early raises the rate by at most this factor, so an outage or a pause is not followed by a burst. */
const MOST_FACTOR = 1.3;
/** A budget of n payments may go faster by this ÷ √n, if that is more: its gaps are mere chance, and a few payments. */
const SCARCE_HASTE = 5;
/** Nor does it cut the rate below this factor, so the best requests are still taken. */
const LEAST_FACTOR = 0.25;

/** Where one resource stands. Amounts are in units. */
export interface ResourceState {
  resource: number;
  budget: number;
  /** The plan so far. */
  planned: number;
  /** Spend, with open holds at their expected cost. */
  committed: number;
  /** The highest multiple of the plan's rate that open holds leave room for. */
  holdsAllow: number;
  usualPayment: number;
  position: number;
  /** The position at which a price set now takes effect, after the lag. */
  effectiveAt: number;
  /** Rounds for each step of position: 1, or requests a millisecond. */
  density: number;
  /** A gap is closed over this much of the plan. */
  catchUp: number;
  /** How far ahead of the plan to aim. */
  lead: number;
  /** How much to have in hand at the end. */
  reserve: number;
}

/** The plan for each step of position. A closed slot takes the next open one's, so the price is ready for it. */
function rateAt(plan: Plan, resource: number, position: number): number {
  const amounts = plan.amounts[resource]!;
  let slot = slotAt(plan, position);
  while (slot < amounts.length && amounts[slot] === 0) slot++;
  return slot < amounts.length ? amounts[slot]! / (plan.edges[slot + 1]! - plan.edges[slot]!) : 0;
}

export function bandsBehind({ budget, planned, committed, usualPayment }: ResourceState): number {
  return (planned - committed) / Math.max(BAND * budget, Math.sqrt(usualPayment * budget));
}

/** What to add to an even rate, so as to close the gap before the end. */
function soonerBy({ budget, planned, committed, catchUp, lead }: ResourceState, planLeft: number): number {
  const haste = Math.max(0, 1 / catchUp - 1 / planLeft);
  const upright = (planned - committed - REST_BEHIND * budget) * haste;
  const leaning = upright + lead * haste;
  return Math.max(Math.min(0, upright) - LEAN_PUSH, Math.min(Math.max(0, upright) + LEAN_PUSH, leaning));
}

/** The multiple of the plan's rate at which to spend. */
function factorFor(state: ResourceState, planLeft: number): number {
  const { budget, committed, usualPayment, reserve } = state;
  const evenly = (budget - committed) / (planLeft + reserve);
  const bands = bandsBehind(state);
  const wanted = evenly + soonerBy(state, planLeft) + PUSH_AT_BAND * bands * bands * bands;
  const most = Math.max(evenly, MOST_FACTOR, 1 + SCARCE_HASTE * Math.sqrt(usualPayment / budget));
  return Math.max(Math.min(wanted, most), Math.min(evenly, LEAST_FACTOR));
}

/** Units a round, or 0 once the budget or the plan has run out. */
export function allowance(plan: Plan, state: ResourceState): number {
  const { resource, budget, planned, committed } = state;
  const planLeft = plannedBy(plan, resource, plan.edges.at(-1)!) - planned;
  if (committed >= budget || planLeft <= 0) return 0;
  const factor = Math.min(factorFor(state, planLeft), state.holdsAllow);
  const units = (factor * rateAt(plan, resource, state.effectiveAt)) / state.density;
  // The floor keeps every quotient finite, whatever the plan's weights.
  return units > 0 ? Math.max(units, 1e-12) : 0;
}
