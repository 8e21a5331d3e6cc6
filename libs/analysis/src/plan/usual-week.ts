/** Periods of the calendar differ in length and in their first weekday, so their plan is fitted to the hours of a week. */
import {
  formatUnits,
  HOUR_MS,
  lengthOf,
  LIMITS,
  type LoadedCampaign,
  localHour,
  offsetOf,
  resolveSettings,
} from '@paceline/campaign';
import { equalWeights } from './plan-csv.ts';

const WEEK_MS = 168 * HOUR_MS;

/** The start of a week in which the clocks do not change. */
function steadyMonday(after: number, zone: string): number {
  for (let time = after; ;) {
    const { ofWeek, leftMs } = localHour(time, zone);
    time += leftMs + (167 - ofWeek) * HOUR_MS;
    if (localHour(time, zone).ofWeek === 0 && offsetOf(zone, time) === offsetOf(zone, time + WEEK_MS)) return time;
  }
}

/**
 * The campaign over one week, with a week's share of its budgets and minimums. Null unless it renews by the calendar
 * and has no slots of its own.
 */
export function usualWeekOf({ document, settings }: LoadedCampaign): LoadedCampaign | null {
  const { timeZone, edges, rounds } = settings.horizon;
  const plans = [document.plan, ...Object.values(document.resources).map(({ plan }) => plan)];
  if (!settings.renewal?.unit || plans.some((plan) => typeof plan === 'object' && !plan.hours)) return null;
  const [start, share] = [steadyMonday(edges[0]!, timeZone!), WEEK_MS / lengthOf(settings.horizon)];
  const resources = settings.resources.map(({ name, budget, decimals, pace }, i) => {
    const own = document.resources[name]!;
    const plan = own.plan ?? document.plan;
    const hours = typeof plan === 'object' ? plan : { hours: equalWeights(24) };
    const weekly = (units: number): string => formatUnits(Math.min(LIMITS.units, Math.round(units * share)), decimals);
    const min = own.min && weekly(settings.aims?.min[i] ?? 0);
    return [name, { ...own, budget: weekly(budget), min, plan: pace ? hours : undefined }] as const;
  });
  const [from, to] = [start, start + WEEK_MS].map((time) => new Date(time).toISOString());
  const horizon = {
    start: from,
    end: to,
    timeZone: timeZone!,
    expectedRounds: Math.min(LIMITS.rounds, Math.ceil(rounds * share)),
  };
  const week = { ...document, horizon, plan: undefined, rollover: undefined, resources: Object.fromEntries(resources) };
  return { document: week, settings: resolveSettings(week) };
}
