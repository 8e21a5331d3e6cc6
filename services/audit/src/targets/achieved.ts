/** What a period has achieved, allowing for rewards that have yet to come or were never sampled. */
import { type Achieved, traitsOf } from '@paceline/campaign';
import { rewardWaitMs } from '@paceline/engine';
import { counted } from '@paceline/messages';
import { samplesRewards } from '../solving/reported.ts';
import type { Cohort, PeriodTotals, Pursuit, Totals } from '../store/records.ts';
import type { Terms } from '../store/terms.ts';

/** How many standard errors count as beyond chance. */
export const Z = 3;
/** Rewards are awaited this many times as long as the slowest has taken. */
const PATIENCE = 2;
/** At best, awaited grants earn twice the mean of the others, plus this many rewards of `maxReward`. */
const LUCKY_REWARDS = 8;

export type Watched = Terms & { totals: Totals };

/** One period's figures. */
export type Pursued = Pick<PeriodTotals, 'number' | 'reward' | 'granted' | 'spent' | 'held'> & {
  pursuit: Pursuit;
  isOver: boolean;
};

export function isOver({ totals, plan }: Watched): boolean {
  return totals.status === 'closed' || totals.position >= plan.edges.at(-1)!;
}

export function presentPursued(campaign: Watched): Pursued | undefined {
  const { pursuit, period, reward, granted, spent, held } = campaign.totals;
  const { number = 1, rewardBefore = 0, grantedBefore = 0 } = period ?? {};
  const own = { reward: reward - rewardBefore, granted: granted - grantedBefore };
  return pursuit && { number, pursuit, ...own, spent, held, isOver: isOver(campaign) };
}

export function endedPursued({ pursuit, ...period }: PeriodTotals): Pursued | undefined {
  return pursuit && { ...period, pursuit, isOver: true };
}

export function sumOf(cohorts: readonly Cohort[], of: (cohort: Cohort) => number): number {
  return cohorts.reduce((sum, cohort) => sum + of(cohort), 0);
}

/** How many of its grants may yet bring a reward. With no times, only the close ends the wait. */
export function awaitedIn({ settings, totals }: Watched, { grants, rewarded, lastTime }: Cohort): number {
  const { time, status, watch } = totals;
  if (!traitsOf(settings).holds) return 0;
  const waitMs = Math.max(rewardWaitMs(settings), PATIENCE * watch!.delayMs);
  if (lastTime === null ? status === 'closed' : time! >= lastTime + waitMs) return 0;
  return watch!.restates ? grants : Math.max(0, grants - rewarded);
}

/** The variance of a sum of so many rewards. */
export function spreadOf(cohorts: readonly Cohort[], count: number): number {
  const reward = sumOf(cohorts, (each) => each.reward);
  return count > 0 ? Math.max(0, sumOf(cohorts, (each) => each.squares) - (reward * reward) / count) : 0;
}

/** The grants with no reward are taken to be like the others. */
function sampled(
  { settings, totals }: Watched,
  { pursuit: { cohorts }, reward }: Pursued,
): Pick<Achieved, 'reward' | 'range'> {
  const [grants, rewarded] = [sumOf(cohorts, (each) => each.grants), sumOf(cohorts, (each) => each.rewarded)];
  if (rewarded >= grants) return { reward };
  if (rewarded === 0) return { reward: null };
  const [scale, missing] = [grants / rewarded, grants - rewarded];
  const margin = Z * Math.sqrt((spreadOf(cohorts, rewarded) / rewarded) * missing * scale);
  const rare = (Z * Z * (totals.watch!.top || settings.maxReward) * (scale - 1)) / 2;
  const reason = `only ${rewarded} of ${counted(grants, 'grant')} have a reward, and the estimate is too near its aim to tell`;
  const estimate = reward * scale;
  return {
    reward: estimate,
    range: { low: Math.max(reward, estimate - margin - rare), high: estimate + margin + rare, reason },
  };
}

function awaiting(campaign: Watched, { pursuit, reward, granted }: Pursued): Pick<Achieved, 'reward' | 'range'> {
  const awaited = sumOf(pursuit.cohorts, (cohort) => awaitedIn(campaign, cohort));
  if (awaited === 0) return { reward };
  const { maxReward } = campaign.settings;
  const mean = granted > awaited ? reward / (granted - awaited) : maxReward;
  const high = reward + Math.min(awaited * maxReward, 2 * mean * awaited + LUCKY_REWARDS * maxReward);
  return { reward, range: { low: reward, high, reason: `${counted(awaited, 'grant')} may yet bring a reward` } };
}

export function achievedIn(campaign: Watched, period: Pursued): Achieved {
  const { pursuit, spent, held, isOver } = period;
  const earned = (samplesRewards(campaign.settings) ? sampled : awaiting)(campaign, period);
  return { requests: pursuit.requests, ...earned, spent, held, isOver };
}
