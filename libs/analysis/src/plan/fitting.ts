/** What goes before and after fitting a plan: choosing its slots, reading the log, and judging the result. */
import { HOUR_MS, lengthOf, type LoadedCampaign, SettingsError, unitsPerWhole } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { inUnits, type LoggedRound, PastLog } from '../past-log.ts';
import { amountOf, percent } from '../wording.ts';
import { dateOf, dayOf } from './fit/days.ts';
import type { FittedPlan } from './fit/fit.ts';
import { equalWeights, withPlan } from './plan-csv.ts';

/** A shorter horizon than this has too few hours to plan by. */
const HOURLY_FROM_MS = 6 * HOUR_MS;

/** The slots to fit: those asked for, or the campaign's own, or hours in place of an even plan over a clock. */
export function withSlots(campaign: LoadedCampaign, slots: number | undefined): LoadedCampaign {
  const { document, settings } = campaign;
  const { horizon } = settings;
  if (!settings.resources.some(({ pace }) => pace))
    throw new InputError('every resource has pace: false, so there is nothing to plan');
  const even = Object.values(document.resources).every(({ plan }) => (plan ?? document.plan ?? 'even') === 'even');
  const hourly = even && horizon.timeZone !== null && lengthOf(horizon) >= HOURLY_FROM_MS;
  try {
    if (slots !== undefined) return withPlan(campaign, { weights: equalWeights(slots) });
    return hourly ? withPlan(campaign, { hours: equalWeights(24) }) : campaign;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    if (slots !== undefined) throw new InputError(`--slots ${slots}: ${error.problem}`);
    return campaign;
  }
}

export async function readPast(batches: AsyncIterable<LoggedRound[]>, settings: Settings): Promise<PastLog> {
  const past = new PastLog(settings.resources.length);
  for await (const rounds of batches)
    for (const { time, options } of rounds) past.add(time, inUnits(options, settings));
  return past;
}

/** Each range is a first and a last local date. One that holds no round is an error, since it is likely mistyped. */
export function withoutDates(log: PastLog, ranges: readonly [string, string][], { horizon }: Settings): PastLog {
  if (ranges.length === 0) return log;
  if (!log.times) throw new InputError('--exclude needs the time of every round; give its header as columns.time');
  const zone = horizon.timeZone ?? 'UTC';
  const all = [...new Set(log.times.map((time) => dayOf(time, zone)))];
  const kept = new Set(all);
  for (const [first, last] of ranges) {
    const days = all.filter((day) => first <= dateOf(day) && dateOf(day) <= last);
    if (days.length === 0)
      throw new InputError(`--exclude: the log has no round on ${[...new Set([first, last])].join(' to ')} in ${zone}`);
    for (const day of days) kept.delete(day);
  }
  if (kept.size === 0) throw new InputError('--exclude leaves no round of the log');
  return log.during((time) => kept.has(dayOf(time, zone)));
}

export function cautionsOf({ resources, horizon, caps, aims }: Settings, fitted: FittedPlan): string[] {
  const cautions = resources.flatMap((resource, i) => {
    const { spend } = fitted.resources[i]!;
    const usable = `${amountOf(resource, spend)}, ${percent(spend / resource.budget)} of the budget`;
    return resource.pace && spend < 0.99 * resource.budget ? [`traffic like the log's has use for only ${usable}`] : [];
  });
  const { oddDates, placedBy, unseen } = fitted;
  if (oddDates) cautions.push(`left out ${oddDates.join(', ')}, which the log's other days are not like`);
  if (caps.length > 0)
    cautions.push(`the plan is fitted as if there were no caps (${caps.map(({ name }) => name).join(', ')})`);
  if (aims) cautions.push('the plan is fitted as if there were no targets or minimums');
  if (horizon.timeZone !== null && placedBy === 'order')
    cautions.push("the log covers none of the horizon's hours, so it was stretched over them in order");
  if (unseen > 0.01)
    cautions.push(`the log says nothing of ${percent(unseen)} of the horizon, which is planned as average`);
  return cautions;
}

export function startPricesOf({ resources }: Settings, fitted: FittedPlan): [string, number][] {
  return resources.flatMap(({ name, decimals, pace }, i): [string, number][] => {
    const price = fitted.resources[i]!.price * unitsPerWhole(decimals);
    return pace && price < Infinity ? [[name, Number(price.toPrecision(4))]] : [];
  });
}
