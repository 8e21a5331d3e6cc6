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
import { meanTallied, type Tallied, targetsOf } from '../target-tally.ts';
import { percent } from '../wording.ts';
import { bidsModel } from './bids.ts';
import { choicesModel } from './choices.ts';
import type { History } from './history.ts';
import { meanOf, predictionInterval } from './interval.ts';
import type { Doubts, Interval, Model, Worlds } from './model.ts';
import { type Run, runIn } from './run.ts';
import { wholeModel } from './whole.ts';

/** A long log has little noise, so it can afford the wider margin that few worlds call for. */
const WORLDS = { least: 3, most: 20, rounds: 600_000 };
/** An estimate is withheld if the rounds that the log cannot speak for could move it by over this share. */
const MOST_DOUBT = 0.25;
/** Over this share, it comes with a caution. */
const NOTED_DOUBT = 0.01;
/** An estimate is also withheld if its interval reaches over this many times as high: it rests on a few rewards. */
const MOST_REACH = 2;
/** It has a caution if the learner scores this share more on the rewards that it learned from than on the others. */
const NOTED_LUCK = 0.1;
/** Rounds of one stratum are not quite alike, which no spread of worlds shows. Each end allows this share for it. */
const MODEL_ERROR = 0.005;
/** The share of the rounds that may be outside the horizon, where only the earlier policy could earn. */
const MOST_OUTSIDE = 0.1;
/** A log of what was chosen may still have a few rounds of two rows, such as retries. */
const FEW_CHOICES = 0.05;

const TOO_FEW = 'there are too few rewards to tell a good choice from a lucky one';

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

/** A minimum is lowered to its budget. */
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

/** The figures that some runs give, and what has to be said of them. */
function judge(runs: Run[], worlds: Worlds, rounds: number): { interval: Interval | null; cautions: string[] } {
  const withheld = (why: string): ReturnType<typeof judge> => ({ interval: null, cautions: [why] });
  if (runs[0]!.outside > MOST_OUTSIDE * rounds)
    return withheld("there is nothing to compare, since much of the log is outside the campaign's horizon.");
  const mean = (key: keyof Doubts): number => meanOf(runs.map(({ doubts }) => doubts[key]));
  const scores = (half: 'shown' | 'heldOut'): number[] => runs.map((run) => run.reward + run.doubts[half]);
  const reward = Math.max(0, meanOf(scores('heldOut')));
  const [doubt, blind, luck] = [mean('less') + mean('more'), mean('blind') / rounds, mean('shown') - mean('heldOut')];
  const where = `in ${percent(blind)} of the rounds, Paceline would ${worlds.blindSpot}`;
  if (doubt > MOST_DOUBT * reward || blind > (worlds.mostBlind ?? 1))
    return withheld(`the log cannot tell what would be earned: ${where}.`);
  const slack = worlds.isExact ? 0 : MODEL_ERROR * reward;
  const ends = [...predictionInterval(scores('heldOut')), ...predictionInterval(scores('shown'))];
  const low = Math.max(0, Math.min(...ends) - mean('less') - slack);
  const high = Math.max(...ends) + mean('more') + slack;
  if (!worlds.isExact && high > MOST_REACH * reward)
    return withheld(`the log cannot tell what would be earned: ${TOO_FEW}. A longer log would help.`);
  return {
    interval: { reward, low, high },
    cautions: [
      ...(doubt > NOTED_DOUBT * reward ? [`${where}. The interval allows for any result there.`] : []),
      ...(luck > NOTED_LUCK * reward ? [`${TOO_FEW}. The estimate may be low, and the interval allows for that.`] : []),
    ],
  };
}

/** Whether more runs could not bring the doubts down far enough for a figure. */
function isHopeless(runs: Run[]): boolean {
  return (
    runs.every(({ reward, doubts }) => doubts.less + doubts.more > 2 * MOST_DOUBT * (reward + doubts.heldOut)) ||
    runs.every(({ reward, doubts }) => reward + doubts.shown > MOST_REACH * (reward + doubts.heldOut))
  );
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
  const earned =
    actual.reward === null ? actual.estimate : { reward: actual.reward, low: actual.reward, high: actual.reward };
  const targets = traffic && earned && actual.spent && targetsAt(settings, traffic, earned, actual.spent);
  if (settings.caps.length > 0 && budgetFactors.some((factor) => factor !== 1))
    cautions.push('Caps are not scaled with the budget: each keeps the limit in the campaign file.');
  cautions.push(...ignoredTargets(settings));
  return { campaign: settings.id, log, rounds, method, actual: { ...actual, spent, ...targets }, estimates, cautions };
}
