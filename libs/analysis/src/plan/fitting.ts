/** What goes before and after fitting a plan: choosing its slots, reading the log, and judging the result. */
import { HOUR_MS, type LoadedCampaign, parseUnits, SettingsError, unitsPerWhole } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import type { Settings, StatedOption } from '@paceline/schemas';
import { amountOf, percent } from '../wording.ts';
import type { FittedPlan } from './fit/fit.ts';
import { PastLog } from './fit/past-log.ts';
import { equalWeights, withPlan } from './plan-csv.ts';

/** A shorter horizon than this has too few hours to plan by. */
const HOURLY_FROM_MS = 6 * HOUR_MS;

/** The slots to fit: those asked for, or the campaign's own, or hours in place of an even plan over a clock. */
export function withSlots(campaign: LoadedCampaign, slots: number | undefined): LoadedCampaign {
  const { document, settings } = campaign;
  const { timeZone, edges } = settings.horizon;
  if (!settings.resources.some(({ pace }) => pace))
    throw new InputError('every resource has pace: false, so there is nothing to plan');
  const even = Object.values(document.resources).every(({ plan }) => (plan ?? document.plan ?? 'even') === 'even');
  const hourly = even && timeZone !== null && edges.at(-1)! - edges[0]! >= HOURLY_FROM_MS;
  try {
    if (slots !== undefined) return withPlan(campaign, { weights: equalWeights(slots) });
    return hourly ? withPlan(campaign, { hours: equalWeights(24) }) : campaign;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    if (slots !== undefined) throw new InputError(`--slots ${slots}: ${error.problem}`);
    return campaign;
  }
}

/** A round of an option log, with its costs as decimal text. */
interface LoggedRound {
  time: number | null;
  options: readonly StatedOption[];
}

export async function readPast(batches: AsyncIterable<LoggedRound[]>, { resources }: Settings): Promise<PastLog> {
  const past = new PastLog(resources.length);
  for await (const rounds of batches) {
    for (const { time, options } of rounds) {
      const inUnits = options.map(({ action, reward, cost }) => ({
        action,
        reward,
        cost: resources.map(({ name, decimals }) =>
          Object.hasOwn(cost, name) ? parseUnits(cost[name]!, decimals) : 0,
        ),
      }));
      past.add(time, inUnits);
    }
  }
  return past;
}

export function cautionsOf({ resources, horizon, caps }: Settings, fitted: FittedPlan): string[] {
  const short = resources.flatMap((resource, i) => {
    const { spend } = fitted.resources[i]!;
    const usable = `traffic like the log's has use for only ${amountOf(resource, spend)}`;
    return resource.pace && spend < 0.99 * resource.budget
      ? [`${usable}, ${percent(spend / resource.budget)} of the budget`]
      : [];
  });
  const unplaced = horizon.timeZone !== null && fitted.placedBy === 'order';
  return [
    ...short,
    ...(caps.length > 0
      ? [`the plan is fitted as if there were no caps (${caps.map(({ name }) => name).join(', ')})`]
      : []),
    ...(unplaced ? ["the log covers none of the horizon's hours, so it was stretched over them in order"] : []),
    ...(fitted.unseen > 0.01
      ? [`the log says nothing of ${percent(fitted.unseen)} of the horizon, which is planned as average`]
      : []),
  ];
}

export function startPricesOf({ resources }: Settings, fitted: FittedPlan): [string, number][] {
  return resources.flatMap(({ name, decimals, pace }, i): [string, number][] => {
    const price = fitted.resources[i]!.price * unitsPerWhole(decimals);
    return pace && price < Infinity ? [[name, Number(price.toPrecision(4))]] : [];
  });
}
