/** Learns an auction's ladders from its wins, and from the bids whose wins would have been heard by now. */
import type { Bid, Settings } from '@paceline/schemas';
import { between, countUpTo, keptAfter, ln } from '../../math.ts';
import { EVIDENCE, FEW, IMAGINED, MOST_DEVIATIONS, REFRESH } from '../constants.ts';
import { type ChangeSums, hasChanged } from './change.ts';
import { bandOf, BANDS, fitLadder, highestTrialBid, type Ladders, SECOND_PRICE } from './ladders.ts';
import { bidAt, levelOf, type Tallies, tally } from './win-curve.ts';

/** The evidence of all the first-price bands together, from which each borrows. */
const ALL = SECOND_PRICE + 1;

interface Evidence {
  tallies: Tallies;
  /** Those since the last fit, which outlive a change that they have shown. */
  latest: Tallies;
  /** In all, and since the last fit. Only the wins fade. */
  bids: number;
  wins: number;
  newBids: number;
  newWins: number;
}

/** Plain data. */
export interface Market extends ChangeSums {
  evidence: Map<number, Evidence>;
  ladders: Ladders;
  /** The bands whose ladders the primal has not been sent. */
  unsent: Set<number>;
  /** By kind, the bids that are not evidence yet. */
  pending: Map<number, number>;
  /** Since the last look for a change: the wins that came, and those that the ladders forecast. */
  won: number;
  forecast: number;
  /** Fading sums of what first-price wins cost, and of what was forecast before the markup. It covers fees, and a ladder's own bias. */
  paid: number;
  foretold: number;
  markup: number;
  /** The highest first-price bid that the ladders have. */
  highest: number;
}

function newEvidence(): Evidence {
  return { tallies: new Map(), latest: new Map(), bids: 0, wins: 0, newBids: 0, newWins: 0 };
}

export function newMarket(): Market {
  const sums = { won: 0, forecast: 0, rise: 0, fall: 0, paid: 0, foretold: 0, markup: 1, highest: 0 };
  return { evidence: new Map(), ladders: new Map(), unsent: new Set(), pending: new Map(), ...sums };
}

/** A bid's band and level, as one number. */
export const kindOf = (band: number, units: number): number => levelOf(units) * 2 * BANDS + band;
const bandIn = (kind: number): number => kind % (2 * BANDS);
const levelIn = (kind: number): number => Math.floor(kind / (2 * BANDS));

function note({ evidence: byBand }: Market, band: number, level: number, bids: number, wins: number, paid = 0): void {
  for (const each of band === SECOND_PRICE ? [band] : [ALL, band]) {
    let evidence = byBand.get(each);
    if (!evidence) byBand.set(each, (evidence = newEvidence()));
    tally(evidence.tallies, level, bids, wins, paid);
    tally(evidence.latest, level, bids, wins, paid);
    evidence.newBids += bids;
    evidence.newWins += wins;
  }
}

/** The chance of a kind of bid, and its mean cost. */
function onLadder({ ladders }: Market, kind: number): [chance: number, spend: number] {
  const { bids, chances, spends } = ladders.get(bandIn(kind))!;
  const rung = countUpTo(bids, bidAt(levelIn(kind) + 0.5)) - 1;
  return rung < 0 ? [0, 0] : [chances[rung]!, spends[rung]!];
}

export function noteBid({ pending }: Market, kind: number, bids = 1): void {
  const left = (pending.get(kind) ?? 0) + bids;
  if (left > 1e-6) pending.set(kind, left);
  else pending.delete(kind);
}

/** Some bids have become evidence. */
export function countBids(market: Market, kind: number, bids: number): void {
  const [chance, spend] = onLadder(market, kind);
  market.forecast += bids * chance;
  if (bandIn(kind) !== SECOND_PRICE) market.foretold += (bids * spend) / market.markup;
  noteBid(market, kind, -bids);
  note(market, bandIn(kind), levelIn(kind), bids, 0);
}

/** A second-price win is put under its bid's level, so that the bid counts among those that could have shown it. */
export function noteWin(market: Market, settings: Settings, bid: Bid, cost: number): void {
  const [band, level] = [bandOf(settings, bid, bid.value), levelOf(bid.units)];
  market.won++;
  if (bid.firstPrice) market.paid += cost;
  note(market, band, band === SECOND_PRICE ? Math.min(levelOf(cost), level - 1) : level, 0, 1, cost);
}

/** A first-price band borrows a few wins' worth of all the bands' evidence, and a little wherever any has bid. */
function refit(market: Market, settings: Settings, band: number): void {
  const { evidence, highest, markup } = market;
  const tallies: Tallies = new Map();
  for (const [level, sums] of evidence.get(band)?.tallies ?? []) tally(tallies, level, ...sums);
  const all = band === SECOND_PRICE ? undefined : evidence.get(ALL);
  for (const [level, [bids, wins]] of all?.tallies ?? []) {
    const share = Math.min(1, Math.max(IMAGINED / Math.max(bids, wins), FEW / all!.wins));
    tally(tallies, level, share * bids, share * wins, 0);
  }
  market.ladders.set(band, fitLadder(settings, band, tallies, highest, markup));
  market.unsent.add(band);
}

/** Takes in what is new, and keeps at most a share of what is older. */
function ripen(evidence: Evidence, most: number): void {
  const { newBids, newWins, tallies, latest } = evidence;
  evidence.bids += newBids;
  const kept = Math.min(most, keptAfter(newWins, EVIDENCE), keptAfter(newBids, evidence.bids));
  evidence.wins = evidence.wins * kept + newWins * (most < 1 ? 1 : kept);
  evidence.newBids = evidence.newWins = 0;
  for (const [level, sums] of tallies) {
    for (let i = 0; i < sums.length; i++) sums[i]! *= kept;
    if (sums[0] + sums[1] < 0.01) tallies.delete(level);
  }
  if (most < 1) for (const [level, sums] of latest) tally(tallies, level, ...sums);
  latest.clear();
}

/** Compares the latest wins with their forecast, once either comes to a few. Returns how new they are, or null after a change. */
function review(market: Market, wins: number): number | null {
  const { won, forecast } = market;
  const count = Math.max(won, forecast);
  if (count < between(1, FEW, wins / FEW)) return 0;
  market.won = market.forecast = 0;
  // A real market swings by half and back all the time. This looks for one that has more than doubled or halved.
  const isChanged = hasChanged(market, ln((won + 0.5) / (forecast + 0.5)) / MOST_DEVIATIONS, count);
  const novelty = (2 * count) / (wins + 1);
  const kept = isChanged ? 0 : 1 / (1 + novelty);
  [market.paid, market.foretold] = [kept * market.paid, kept * market.foretold];
  const prior = (FEW * FEW * Math.max(market.paid, market.foretold)) / (wins + 1);
  market.markup = prior > 0 ? (market.paid + prior) / (market.foretold + prior) : 1;
  return isChanged ? null : novelty;
}

/**
 * Fits each ladder again that has enough new evidence. If the market has changed, only a few old wins are kept.
 * `drought` is the plan that has passed since the last win. Returns how much is new, over what was known.
 */
export function refresh(market: Market, settings: Settings, drought: number): number {
  const { evidence: byBand } = market;
  const wins = (byBand.get(ALL)?.wins ?? 0) + (byBand.get(SECOND_PRICE)?.wins ?? 0);
  const novelty = review(market, wins);
  const highest = highestTrialBid(settings, drought);
  const mayRise = highest > (1 + IMAGINED) * market.highest;
  if (mayRise) market.highest = highest;
  const isAllDue = novelty === null || mayRise || (byBand.get(ALL)?.newWins ?? 0) > wins / FEW;
  const due = [...byBand].filter(
    ([, { bids, wins, newBids, newWins }]) =>
      isAllDue || newBids > 2 * Math.min(REFRESH, bids / REFRESH) || newWins > wins / REFRESH,
  );
  for (const [, evidence] of due) ripen(evidence, novelty === null ? FEW / wins : 1);
  for (const [band] of due) if (band !== ALL) refit(market, settings, band);
  return novelty ?? FEW;
}

/** What the bids that are not evidence yet are likely to cost, as a share of what they bid. */
export function paidShare(market: Market): number {
  let [cost, bid] = [0, 0];
  for (const [kind, bids] of market.pending) {
    cost += bids * onLadder(market, kind)[1];
    bid += bids * bidAt(levelIn(kind));
  }
  return bid > 0 ? cost / bid : 0;
}
