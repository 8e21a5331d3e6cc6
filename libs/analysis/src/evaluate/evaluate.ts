/**
 * What Paceline would have earned on a past log. The log's gaps are filled in several ways that agree with it, the
 * real learner is run with its budget in each of those worlds, and the spread of its rewards is the interval. The
 * estimate is its score on rounds that it did not learn from.
 */
import {
  type CampaignDocument,
  formatUnits,
  ignoredTargets,
  LIMITS,
  resolveSettings,
  SettingsError,
  type TargetFigure,
  traitsOf,
} from '@paceline/campaign';
import { InputError, type ShowProgress } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { meanOf } from '../statistics.ts';
import { meanTallied, type Tallied, targetsOf } from '../target-tally.ts';
import { percent } from '../wording.ts';
import { bidsModel } from './bids.ts';
import { choicesModel } from './choices.ts';
import type { History } from './history.ts';
import { isHopeless, judge } from './judge.ts';
import { earnedBy, type Interval, type Model } from './model.ts';
import { type Run, runIn } from './run.ts';
import { wholeModel } from './whole.ts';

/** There are as many worlds as add up to `rounds`. Few worlds widen the interval, but a long log has little noise. */
const WORLDS = { least: 3, most: 20, rounds: 600_000 };
/** A log of what was chosen may still have a few rounds of two rows, such as retries. */
const FEW_CHOICES = 0.05;

type Amounts = Record<string, string>;

export interface Estimate {
  budgetFactor: number;
  reward: number | null;
  low: number | null;
  high: number | null;
  spent: Amounts | null;
  /** For one period, where they renew. */
  budget: Amounts;
  /** Only where the campaign has any, and there is an estimate. */
  targets?: TargetFigure[];
}

export interface Evaluation {
  campaign: string;
  log: Model['log'];
  rounds: number;
  method: string;
  actual: { reward: number | null; spent: Amounts | null; estimate?: Interval; targets?: TargetFigure[] };
  estimates: Estimate[];
  cautions: string[];
}

export interface EvaluateOptions {
  /** The campaign as its `open` command states it. */
  document: CampaignDocument;
  budgetFactors: readonly number[];
  marksChosen: boolean;
  progress?: ShowProgress;
}

function modelOf(history: History, marksChosen: boolean): Model {
  const { counts, rounds, settings, offers } = history;
  if (counts.bids > 0) return bidsModel(history);
  const actions = Math.max(offers.actions, traitsOf(settings).learnsRewards ? settings.actions.length : 0);
  const isPartial = counts.unscored + counts.voids > 0;
  const lacksChoices = counts.choices <= FEW_CHOICES * rounds && actions > 1;
  if (!isPartial && (!lacksChoices || (marksChosen && !traitsOf(settings).learnsRewards)))
    return wholeModel(history, marksChosen);
  if (counts.choices === 0) return choicesModel(history);
  throw new InputError(
    'some rounds of the log have several options, and others only the action that was taken; ' +
      "if each row is something that was done, set columns.round to ''",
  );
}

function amountsOf({ resources }: Settings, units: readonly number[]): Amounts {
  return Object.fromEntries(
    resources.map(({ name, decimals }, i) => [name, formatUnits(Math.round(units[i]!), decimals)]),
  );
}

/** The campaign with other budgets. A `min` that is above its new budget is lowered to it. */
function withBudgets(document: CampaignDocument, budget: Amounts, factor: number): CampaignDocument {
  const resources = Object.entries(document.resources).map(
    ([name, own]) =>
      [
        name,
        { ...own, budget: budget[name]!, ...(Number(own.min) > Number(budget[name]) && { min: budget[name]! }) },
      ] as const,
  );
  const scaled = { ...document, resources: Object.fromEntries(resources) };
  try {
    resolveSettings(scaled);
  } catch (error) {
    throw error instanceof SettingsError ? new InputError(`--budgets ${factor}: ${error.message}`) : error;
  }
  return scaled;
}

/** A target is met or missed only if it is at both ends of the interval. */
function targetsAt(
  settings: Settings,
  tallied: Tallied,
  { reward, low, high }: Interval,
  spent: readonly number[],
): Pick<Estimate, 'targets'> {
  return targetsOf(settings, tallied, {
    reward,
    range: { low, high, reason: 'the interval of the reward spans it' },
    spent,
  });
}

export function evaluate(
  history: History,
  { document, budgetFactors, marksChosen, progress }: EvaluateOptions,
): Evaluation {
  const { settings, rounds } = history;
  const unitsAt = (factor: number): number[] =>
    settings.resources.map(({ budget }) => Math.min(LIMITS.units, budget * factor));
  const budgets = budgetFactors.map((factor) => amountsOf(settings, unitsAt(factor)));
  const documents = budgets.map((budget, at) => withBudgets(document, budget, budgetFactors[at]!));
  progress?.(null, 'sorting the rounds');
  const { log, method, actual, cautions, worlds } = modelOf(history, marksChosen);
  const count = Math.max(WORLDS.least, Math.min(WORLDS.most, Math.floor(WORLDS.rounds / rounds)));
  const isFixed = worlds?.isExact && !traitsOf(settings).learnsRewards;

  let traffic: Tallied | undefined;
  const estimates = budgetFactors.map((budgetFactor, at): Estimate => {
    const unknown = { budgetFactor, reward: null, low: null, high: null, spent: null, budget: budgets[at]! };
    if (!worlds) return unknown;
    const runs: Run[] = [];
    let done = at * count * rounds;
    const onRounds = (more: number): void =>
      progress?.((done += more) / (budgetFactors.length * count * rounds), `${percent(budgetFactor)} of the budget`);
    // A learner that draws nothing does the same under every seed.
    while (runs.length < count && !(isFixed && runs.length === 2 && runs[0]!.reward === runs[1]!.reward)) {
      const seeded = { ...documents[at]!, seed: settings.seed + runs.length };
      runs.push(runIn(worlds.make(seeded.seed), history, seeded, onRounds));
      if (runs.length === WORLDS.least && isHopeless(runs)) break;
    }
    const { interval, cautions: own } = judge(runs, worlds, rounds);
    cautions.push(...own.map((caution) => `At ${percent(budgetFactor)} of the budget, ${caution}`));
    const spent = settings.resources.map((_, i) => meanOf(runs.map((run) => run.spent[i]!)));
    const tallied = meanTallied(runs.map((run) => run.tallied));
    if (runs[0]!.outside === 0) traffic = { ...tallied, deliveries: [] };
    if (!interval) return unknown;
    return {
      ...unknown,
      ...interval,
      spent: amountsOf(settings, spent),
      ...targetsAt(settings, tallied, interval, spent),
    };
  });
  const spent = actual.spent && amountsOf(settings, actual.spent);
  const earned = earnedBy(actual);
  const targets = traffic && earned && actual.spent && targetsAt(settings, traffic, earned, actual.spent);
  if (settings.caps.length > 0 && budgetFactors.some((factor) => factor !== 1))
    cautions.push('Caps are not scaled with the budget: each keeps the limit in the campaign file.');
  cautions.push(...ignoredTargets(settings));
  return { campaign: settings.id, log, rounds, method, actual: { ...actual, spent, ...targets }, estimates, cautions };
}
