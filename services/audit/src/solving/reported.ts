/** Counts the grants whose reward was reported, for a campaign that ignores the others. */
import { awaitsRewards } from '@paceline/campaign';
import { type Coverage, coverageOf, type Reported } from '@paceline/optima';
import type { Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Task } from '../store/records.ts';

const REPORTED = `
  SELECT count(*) AS grants, total(EXISTS (SELECT 1 FROM outcome_facts o
    WHERE o.campaign = r.campaign AND o.round = r.round AND o.step <= ? AND o.reward IS NOT NULL)) AS rewards
  FROM rounds r WHERE campaign = ? AND round BETWEEN ? AND ? AND amounts IS NOT NULL`;

/** An upfront option and a bid state their reward, so it cannot go missing. */
export function samplesRewards(settings: Settings): boolean {
  return settings.onMissingReward === 'ignore' && awaitsRewards(settings);
}

/** The slots count from the task's first. */
export function readCoverage(db: Database, { campaign, step, fromSlot, slots }: Task): Coverage | null {
  const counts = new Map<number, Reported>();
  for (const { slot, firstRound, lastRound } of slots) {
    const { grants, rewards } = statement<Reported>(db, REPORTED).get(step, campaign, firstRound, lastRound)!;
    const before = counts.get(slot - fromSlot) ?? { grants: 0, rewards: 0 };
    counts.set(slot - fromSlot, { grants: before.grants + grants, rewards: before.rewards + rewards });
  }
  return coverageOf(counts);
}
