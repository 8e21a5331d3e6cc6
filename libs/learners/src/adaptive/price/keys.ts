/**
 * The prices of a paced cap's keys. A key is one more limit, with the same allowance and the same kind of curve as a
 * budget. But there may be a million, most with a few requests. So they share one curve, for its shape, and each keeps only
 * how much it is offered, and how its use compares with what the shape foretold.
 */
import { between, exp, keptAfter } from '../../math.ts';
import { type Allowance, allowanceOf, allowanceToReach, memoryOf, roomToBid } from '../allowance.ts';
import { BINS, EVIDENCE, FEW, KEY_PUSH, OPEN_MARGIN, RECENT_MEMORY, REFRESH } from '../constants.ts';
import { grainOf, newPayments, notePayment, type Payments } from '../forecast/grain.ts';
import {
  addNegativeBins,
  addStep,
  type Curve,
  depthFor,
  depthOf,
  drawPrice,
  fade,
  follow,
  isSigned,
  newCurve,
  totalAt,
  totalsOf,
} from './curve.ts';
import { findSteps, type Priced, type Round } from './steps.ts';

/** Plain data. */
export interface Shape {
  curve: Curve;
  /** By depth, the share of what is offered that is taken. */
  shares: number[];
  payments: Payments;
  /** In all, and since `shares` were worked out. */
  offers: number;
  newOffers: number;
  /** The sum and the count of the depths at which keys have been priced since then. */
  depths: [sum: number, count: number];
}

/** Plain data. Time is the share of the key's plan that has passed. */
export interface Key {
  time: number;
  spent: number;
  /** What its open grants are likely to cost, as of a turnover, and those that the lag still hides. */
  open: number;
  turnover: number;
  unseen: number;
  /** Fading sums: of time, what it would have used at the lowest price, what it did use, what the shape foretold, and how far its costs passed their forecasts. */
  span: number;
  offered: number;
  used: number;
  foretold: number;
  excess: number;
}

export interface Terms {
  max: number;
  min: number;
  time: number;
  slack: number;
}

export function newShape(): Shape {
  return { curve: newCurve(1), shares: [0, 0], payments: newPayments(), offers: 0, newOffers: 0, depths: [0, 0] };
}

/** A key keeps what it knew in the window before. */
export function newKey(before?: Key): Key {
  const { time = 1, span = 0, offered = 0, used = 0, foretold = 0, excess = 0 } = before ?? {};
  return { time: time - 1, spent: 0, open: 0, turnover: 0, unseen: 0, span, offered, used, foretold, excess };
}

/** Its open grants are taken to settle as fast as the campaign's do, which `turnover` counts. */
export function committedOf(key: Key, turnover: number): number {
  if (key.open > 0 && turnover > key.turnover) {
    const left = key.open * exp(key.turnover - turnover);
    key.excess -= key.open - left;
    [key.used, key.open] = [key.used - key.open + left, left < 1e-9 ? 0 : left];
  }
  key.turnover = turnover;
  return key.spent + OPEN_MARGIN * key.open + key.unseen;
}

/** A key may win more often than the market's ladders say. */
export function roomOf({ payments }: Shape, { spent, open, unseen, used, excess }: Key, max: number): number {
  const grain = grainOf(payments, 1);
  const markup = 1 + Math.max(0, excess) / Math.max(grain, used - open - unseen - excess);
  return roomToBid(max, spent, markup * (open + unseen), Infinity, grain);
}

export function noteSpent(key: Key, spent: number): void {
  key.excess += spent - key.spent;
  key.used += spent - key.spent;
  key.spent = spent;
}

/** The least that the whole price of its resource may be, and the most. */
export function boundsOf(shape: Shape, key: Key, terms: Terms, committed: number, draw: number): [number, number] {
  const [{ max, min, time, slack }, { curve, depths }] = [terms, shape];
  const [grain, planned] = [grainOf(shape.payments, 1), max * time];
  const standing = { limit: max, committed, planned, planLeft: max - planned, grain, slack, delay: 0, lean: 0 };
  const kept = keptAfter(time - key.time, memoryOf({ ...standing, limit: min || max }));
  key.span = (key.span + Math.max(0, time - key.time)) * kept;
  [key.time, key.offered, key.used, key.foretold] = [time, key.offered * kept, key.used * kept, key.foretold * kept];
  key.excess *= kept;
  if (min > 0) addNegativeBins(curve);
  const prior = (FEW / 2) * grain;
  const level = (Math.max(0, key.used) + prior) / (key.foretold + prior);
  const demand = (level * key.offered) / Math.max(key.span, RECENT_MEMORY, grain / max);

  function priceFor({ usual, least, most, push }: Allowance, deepest: number): number {
    const share = (max * between(least, most, usual)) / demand;
    if (!(share < 1)) return drawPrice(curve, deepest, 0);
    const depth = Math.min(deepest, depthFor(shape.shares, share));
    if (depth !== BINS) [depths[0], depths[1]] = [depths[0] + depth, depths[1] + 1];
    return drawPrice(curve, depth, draw) * exp(KEY_PUSH * (depth < BINS ? push : -push));
  }

  const most = committed < min ? priceFor(allowanceToReach(min, standing), 2 * BINS) : Infinity;
  return [priceFor(allowanceOf(standing), BINS), most];
}

function refresh(shape: Shape): void {
  const { curve, depths } = shape;
  const layer = curve.layers[0]!;
  shape.offers += shape.newOffers;
  const kept = keptAfter(shape.newOffers, Math.min(EVIDENCE, FEW + shape.offers / 2));
  fade(layer, kept);
  if (depths[1] > 0) follow(curve, depths[0] / depths[1], 1 - kept * kept);
  depths.fill(0);
  const totals = totalsOf(layer.costs);
  shape.shares = totals.map((total) => total / totals.at(-1)! || 0);
  shape.newOffers = 0;
}

/** Once a request has been ranked. The shape foretells nothing while the campaign is refusing every request. */
export function noteOffer(shape: Shape, key: Key, round: Round, priced: Priced, isRunning: boolean): void {
  const [{ curve }, { weight = 1 }] = [shape, round];
  let offered = 0;
  findSteps(round, priced, (price, cost) => {
    addStep(curve, price, weight * cost, 0);
    if (price > 0 || isSigned(curve)) offered += weight * cost;
  });
  if (++shape.newOffers > Math.min(REFRESH, (2 * shape.offers) / REFRESH)) refresh(shape);
  key.offered += offered;
  if (isRunning && offered > 0) key.foretold += offered * totalAt(shape.shares, depthOf(curve, priced.price));
}

export function noteGrant(shape: Shape, key: Key, cost: number, chance: number, count: number): void {
  notePayment(shape.payments, cost, chance);
  key.unseen += count * cost;
  key.used += count * cost;
}

/** The lag no longer hides a grant. Unless it `isOpen`, it is in what the key has spent, or was refused. */
export function noteSeen(key: Key, cost: number, isOpen: boolean, turnover: number): void {
  committedOf(key, turnover);
  key.unseen = Math.max(0, key.unseen - cost);
  if (isOpen) key.open += cost;
  else key.used -= cost;
}
