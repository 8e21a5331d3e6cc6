/**
 * What silence means in an auction. Small bids on every request may all be too low, and then teach nothing. So a silence
 * that nothing explains gets a stake for a few high bids, whose cost is bounded even if every one of them wins.
 */
import { lengthOf } from '@paceline/campaign';
import type { Trial } from '@paceline/schemas';
import type { Pace } from '../../learner.ts';
import { between } from '../../math.ts';
import { BAND, BLIND_BIDS, BLIND_MS, FEW, QUIET_STAKE } from '../constants.ts';
import { highestTrialBid, stakeOf } from './ladders.ts';
import { newSilences, noteSilence, type Silences } from './silences.ts';

/** Plain data. */
export interface Quiet {
  /** It is `new` until a first win is heard, or `blind` while more than a stake has been bid in that silence. */
  stage: 'new' | 'blind' | 'heard';
  /** Since the last news: the wins that were forecast, and the time spent bidding. */
  wins: number;
  time: number;
  /** Earlier silences, in such wins. */
  silences: Silences;
  /** The plan that has passed while bidding since the last win. */
  drought: number;
}

/** How things stand for the next requests. */
export interface Bidding {
  /** What one may spend, and how many the horizon has. */
  allowance: number;
  requests: number;
  /** Whether the budget binds. */
  isScarce: boolean;
  /** Of the open bids: the sum of the silent ones, the mean one, and the share of them that is likely to be paid. */
  silent: number;
  meanBid: number;
  paidShare(): number;
}

/** A learner that takes a campaign over need not find its market anew. */
export function newQuiet({ rounds, leased }: Pace): Quiet {
  return { stage: rounds > 0 || leased ? 'heard' : 'new', wins: 0, time: 0, silences: newSilences(), drought: 0 };
}

export function noteNews(quiet: Quiet, isWin: boolean): void {
  noteSilence(quiet.silences, quiet.wins);
  quiet.wins = quiet.time = 0;
  if (isWin) [quiet.stage, quiet.drought] = ['heard', 0];
}

/** Also moves between the stages before a first win. */
export function trialFor(quiet: Quiet, { settings, plan }: Pace, bidding: Bidding): Trial | null {
  const { allowance, silent } = bidding;
  const [highest, stake] = [highestTrialBid(settings, quiet.drought), stakeOf(settings)];
  const trial = (each: number, lowest: number): Trial | null =>
    allowance > 0 ? { stake: each, lowest: between(1, highest, lowest), highest } : null;
  if (quiet.stage === 'heard') {
    if (silent === 0 || quiet.wins < Math.max(2 * quiet.silences.recurring, FEW / 2)) return null;
    return trial((QUIET_STAKE * allowance) / Math.max(BAND, bidding.paidShare()), bidding.meanBid);
  }
  if (silent === 0) quiet.stage = 'new';
  if (silent > stake && bidding.isScarce) quiet.stage = 'blind';
  if (quiet.stage === 'new') return null;
  const patience = Math.min(lengthOf(plan) / 4, settings.horizon.timeZone === null ? Infinity : BLIND_MS);
  const age = Math.min(1, quiet.time / patience);
  const room = quiet.drought + 2 * stake + BLIND_BIDS * highest * age * age - silent;
  // A bid pays less than itself and often loses, so one near the allowance would be too low.
  return trial(Math.max(0, room) / (BAND * bidding.requests), 4 * allowance);
}
