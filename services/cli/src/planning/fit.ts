/** `paceline plan fit`. */
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { fitPlan, type FittedPlan, PastLog } from '@paceline/benchmarks';
import { HOUR_MS, InputError, parseUnits, SettingsError, unitsPerWhole } from '@paceline/campaign';
import { loadCampaign, type LoadedCampaign, readRounds } from '@paceline/importers';
import type { Settings } from '@paceline/schemas';
import { printable, warn } from '../terminal.ts';
import { equalWeights, planCsv, withPlan } from './plan-csv.ts';
import { amountOf, counted, figure, percent } from './wording.ts';

export interface FitOptions {
  campaign: string;
  out: string;
  slots?: number;
  set?: string[];
  skipBadRows?: boolean;
  force?: boolean;
  json?: boolean;
}

/** A shorter horizon than this has too few hours to plan by. */
const HOURLY_FROM_MS = 6 * HOUR_MS;

function checkOut(log: string, { out, campaign, force }: FitOptions): void {
  if (!existsSync(out)) return;
  const target = statSync(out);
  if (target.isDirectory()) throw new InputError(`${out} is a folder; name a file, such as plan.csv`);
  const inputs = [log, campaign].map((path) => statSync(path, { throwIfNoEntry: false }));
  if (inputs.some((input) => input?.ino === target.ino && input.dev === target.dev)) {
    throw new InputError(`${out} is one of the inputs; give another --out`);
  }
  if (!force) throw new InputError(`${out} exists; give another --out, or --force to replace it`);
}

/** A campaign may already name the plan file that is about to be written. */
async function load({ campaign, out, set = [] }: FitOptions): Promise<LoadedCampaign> {
  try {
    return await loadCampaign(campaign, set, warn);
  } catch (error) {
    const awaited = error instanceof InputError && error.message.includes(`${basename(out)}: no such file`);
    if (!awaited) throw error;
    return loadCampaign(campaign, [...set, 'plan=even'], warn);
  }
}

/** The slots to fit: those asked for, or the campaign's own, or hours in place of an even plan over a clock. */
function withSlots(campaign: LoadedCampaign, slots: number | undefined): LoadedCampaign {
  const { document, settings } = campaign;
  const { timeZone, edges } = settings.horizon;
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

async function readPast(path: string, campaign: LoadedCampaign, skipBadRows = false): Promise<PastLog> {
  const { resources } = campaign.settings;
  const past = new PastLog(resources.length);
  for await (const rounds of readRounds(path, campaign, { skipBadRows, warn, past: true })) {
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

function cautions({ resources, horizon }: Settings, fitted: FittedPlan): string[] {
  const short = resources.flatMap((resource, i) => {
    const { spend } = fitted.resources[i]!;
    const usable = `traffic like the log's has use for only ${amountOf(resource, spend)}`;
    return spend < 0.99 * resource.budget ? [`${usable}, ${percent(spend / resource.budget)} of the budget`] : [];
  });
  const unplaced = horizon.timeZone !== null && fitted.placedBy === 'order';
  return [
    ...short,
    ...(unplaced ? ["the log covers none of the horizon's hours, so it was stretched over them in order"] : []),
    ...(fitted.unseen > 0.01
      ? [`the log says nothing of ${percent(fitted.unseen)} of the horizon, which is planned as average`]
      : []),
  ];
}

function write(out: string, text: string): void {
  try {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, text);
  } catch (cause) {
    throw new InputError(`${out} cannot be written (${(cause as NodeJS.ErrnoException).code}); give another --out`, {
      cause,
    });
  }
}

function startPricesOf({ resources }: Settings, fitted: FittedPlan): [string, number][] {
  return resources.flatMap(({ name, decimals }, i): [string, number][] => {
    const price = fitted.resources[i]!.price * unitsPerWhole(decimals);
    return price < Infinity ? [[name, Number(price.toPrecision(4))]] : [];
  });
}

const yamlText = (text: string): string => (/^[a-z./][\w./-]*$/i.test(text) ? text : JSON.stringify(text));

export async function fit(log: string, options: FitOptions): Promise<void> {
  const { out } = options;
  checkOut(log, options);
  const campaign = withSlots(await load(options), options.slots);
  const { settings } = campaign;
  const past = await readPast(log, campaign, options.skipBadRows);
  const fitted = fitPlan(past, settings);
  cautions(settings, fitted).forEach((caution) => warn(caution));
  write(
    out,
    planCsv(
      campaign,
      fitted.resources.map(({ shares }) => shares),
    ),
  );

  const slots = settings.horizon.edges.length - 1;
  const prices = startPricesOf(settings, fitted);
  const expected = { rounds: Math.round(fitted.rounds), reward: fitted.reward };
  const result = {
    file: out,
    slots,
    logRounds: past.rounds,
    placedBy: fitted.placedBy,
    expected,
    startPrices: Object.fromEntries(prices),
  };
  const nearby = relative(dirname(options.campaign), out);
  const lines = [
    `Wrote ${out}: ${counted(slots, 'slot')}, fitted to ${counted(past.rounds, 'round')} by ${fitted.placedBy}.`,
    `Traffic like the log's would bring about ${counted(Number(expected.rounds.toPrecision(3)), 'round')} to the open slots, worth a reward of up to ${figure(expected.reward)}.`,
    `To use the plan, and to start from the prices that just spend the budgets, set these in ${options.campaign}:`,
    '',
    `plan: { file: ${yamlText(nearby.startsWith('../../') ? resolve(out) : nearby)} }`,
    ...(prices.length > 0 ? ['resources:'] : []),
    ...prices.flatMap(([name, price]) => [`  ${yamlText(name)}:`, `    startPrice: ${price}`]),
  ];
  console.log(options.json ? JSON.stringify(result) : printable(lines.join('\n')));
}
