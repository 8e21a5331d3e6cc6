/** `paceline plan fit`. */
import { basename, dirname, relative, resolve } from 'node:path';
import {
  cautionsOf,
  fitPlan,
  planCsv,
  readPast,
  startPricesOf,
  usualWeekOf,
  withHighs,
  withoutDates,
  withSlots,
} from '@paceline/analysis';
import type { LoadedCampaign } from '@paceline/campaign';
import { loadCampaign, readRounds } from '@paceline/importers';
import { counted, figure, InputError } from '@paceline/messages';
import { checkOut, writeOut } from '../out-file.ts';
import { printable, warn } from '../terminal.ts';

export interface FitOptions {
  campaign: string;
  out: string;
  slots?: number;
  exclude?: [string, string][];
  set?: string[];
  skipBadRows?: boolean;
  force?: boolean;
  json?: boolean;
}

/** A campaign may already name the plan file that is about to be written. */
async function load({ campaign, out, set = [] }: FitOptions): Promise<LoadedCampaign> {
  try {
    return await loadCampaign(campaign, set, warn);
  } catch (error) {
    const lacksOut = error instanceof InputError && error.message.includes(`${basename(out)}: no such file`);
    if (!lacksOut) throw error;
    return loadCampaign(campaign, [...set, 'plan=even'], warn);
  }
}

const yamlText = (text: string): string => (/^[a-z./][\w./-]*$/i.test(text) ? text : JSON.stringify(text));

export async function fit(log: string, options: FitOptions): Promise<void> {
  const { out } = options;
  checkOut(out, 'plan.csv', [log, options.campaign], options.force);
  const loaded = await load(options);
  const week = options.slots === undefined ? usualWeekOf(loaded) : null;
  const campaign = withSlots(week ?? loaded, options.slots);
  const { settings } = campaign;
  const whole = await readPast(
    readRounds(log, campaign, { skipBadRows: options.skipBadRows, warn, past: true }),
    settings,
  );
  const past = withoutDates(whole, options.exclude ?? [], settings);
  const fitted = await withHighs(() => fitPlan(past, settings));
  for (const caution of cautionsOf(settings, fitted)) warn(caution);
  writeOut(out, planCsv(campaign, fitted, week !== null), options.force);

  const slots = settings.horizon.edges.length - 1;
  const prices = startPricesOf(settings, fitted);
  const expected = { rounds: Math.round(fitted.rounds), reward: fitted.reward };
  const result = {
    file: out,
    slots,
    logRounds: past.rounds,
    placedBy: fitted.placedBy,
    oddDates: fitted.oddDates,
    expected,
    startPrices: Object.fromEntries(prices),
  };
  const nearby = relative(dirname(options.campaign), out);
  const lines = [
    `Wrote ${out}: ${counted(slots, 'slot')}, fitted to ${counted(past.rounds, 'round')} by ${fitted.placedBy}.`,
    `Traffic like the log's would bring about ${counted(Number(expected.rounds.toPrecision(3)), 'round')} to the open slots${week ? ' of a week' : ''}, worth a reward of up to ${figure(expected.reward)}.`,
    `To use the plan, and to start from the prices that just spend the budgets, set these in ${options.campaign}:`,
    '',
    `plan: { file: ${yamlText(nearby.startsWith('../../') ? resolve(out) : nearby)} }`,
    ...(prices.length > 0 ? ['resources:'] : []),
    ...prices.flatMap(([name, price]) => [`  ${yamlText(name)}:`, `    startPrice: ${price}`]),
  ];
  console.log(options.json ? JSON.stringify(result) : printable(lines.join('\n')));
}
