/** Each period's money. Amounts are in units, by resource. */
import { type Database, periodsBetween } from '@paceline/audit/reading';
import { padded } from '@paceline/campaign';
import type { Campaign } from './course.ts';

export interface Period extends Record<'budget' | 'carried' | 'spent' | 'held' | 'overrun', number[]> {
  number: number;
  /** Null over rounds. */
  startsAt: number | null;
  /** Null where holders decided some, since those are not counted by period. */
  requests: number | null;
  reward: number;
}

/** Oldest first, as far back as the audit has them. `budget` leaves out what was carried in. */
export function periodsOf(db: Database, { key, settings, plan, totals }: Campaign, from = 1): Period[] {
  const first = { number: 1, start: plan.edges[0]!, carried: [], stated: undefined, roundsBefore: 0, rewardBefore: 0 };
  const { rewardBefore, ...began } = totals.period ?? first;
  const present = { ...totals, ...began, reward: totals.reward - rewardBefore };
  return [...periodsBetween(db, key, from, Infinity), present].map((period) => {
    const whole = (amounts: number[]): number[] => padded(amounts, settings);
    const carried = whole(period.carried);
    return {
      number: period.number,
      startsAt: settings.horizon.timeZone === null ? null : period.start,
      budget: whole(period.stated ?? period.budget.map((units, i) => units - carried[i]!)),
      ...{ carried, spent: whole(period.spent), held: whole(period.held), overrun: whole(period.overrun) },
      requests: totals.leased ? null : period.rounds - period.roundsBefore,
      reward: period.reward,
    };
  });
}
