/** Turns a survey of a log into a campaign's horizon, maxima and budgets, each with its reason. */
import { type CampaignDocument, formatUnits, HOUR_MS, LIMITS, parseUnits } from '@paceline/campaign';
import { counted, InputError } from '@paceline/messages';
import { DateTime, Duration, IANAZone } from 'luxon';
import type { Costs, Survey } from './survey.ts';

const MINUTE_MS = 60_000;
/** Tight enough for pacing to matter, and loose enough to earn most of the reward. */
const BUDGET_SHARE = 0.25;
/** More places than this are a float's noise. */
const MOST_DECIMALS = 12;

export interface Guess {
  path: string[];
  value: unknown;
  why: string;
}

function shown(value: number): string {
  return Number(value.toPrecision(7)).toLocaleString('en-US', { maximumFractionDigits: 20 });
}

/** Rounds up to one significant digit, which leaves some room for the next log. */
function roundUp(value: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${Math.ceil(Number(digits))}e${exponent}`);
}

function amount(value: number, decimals: number): string {
  return formatUnits(Math.min(LIMITS.units, parseUnits(String(value), decimals)), decimals);
}

function decimalsFor({ decimals, ofCostliest }: Costs): number {
  const room = Math.floor(Math.log10(LIMITS.units / (10 * Math.max(ofCostliest, 1))));
  return Math.max(0, Math.min(decimals === 1 ? 2 : decimals, MOST_DECIMALS, room));
}

/** How many periods the log covers. Under an hour of it says too little to scale up. */
export function periodsIn({ rounds, times }: Survey, { every }: CampaignDocument['horizon']): number {
  if (typeof every !== 'string') return rounds / (every ?? rounds);
  const spanMs = times.last - times.first;
  return spanMs >= HOUR_MS ? spanMs / Duration.fromObject({ [every]: 1 }).toMillis() : 1;
}

/** `paid` is what an earlier policy spent, if the log shows that. It becomes the budget, so that the two compare. */
export function guessResource(name: string, costs: Costs, periods: number, paid?: number): Guess[] {
  const decimals = decimalsFor(costs);
  const maxCost = Math.max(roundUp(costs.largest) || 1, Number(`1e-${decimals}`));
  const budget = paid
    ? paid / periods
    : Number(((costs.ofBest || costs.ofCostliest) * (BUDGET_SHARE / periods)).toPrecision(2));
  const total = `the ${shown(costs.ofBest || costs.ofCostliest)} that each round's ${costs.ofBest ? 'best' : 'most expensive'} option would cost`;
  const source = paid ? 'what the log spent' : `about a quarter of ${total}`;
  const spread = periods === 1 ? '' : `, over ${shown(Number(periods.toPrecision(3)))} periods`;
  const basis = budget >= maxCost ? source + spread : 'enough for one round';
  const places = decimals < costs.decimals ? 'finer costs are rounded' : 'enough to keep every cost exact';
  return [
    {
      path: ['resources', name, 'budget'],
      value: amount(Math.max(budget, maxCost), decimals),
      why: `${basis}; put your own here`,
    },
    {
      path: ['resources', name, 'maxCost'],
      value: amount(maxCost, decimals),
      why: `the largest cost is ${shown(costs.largest)}`,
    },
    { path: ['resources', name, 'decimals'], value: decimals, why: places },
  ];
}

export function guessMaxReward({ maxReward }: Survey): Guess {
  return { path: ['maxReward'], value: roundUp(maxReward) || 1, why: `the largest reward is ${shown(maxReward)}` };
}

/** A cheap action gets its own limit, so that it does not hold the budget of an expensive one. */
export function guessActions({ actions, costs }: Survey, resources: string[]): Guess {
  const limits = [...actions].map(([action, { largest }]) => {
    const own = resources.flatMap((name, at): [string, string][] => {
      const limit = roundUp(largest[at]!);
      return limit > 0 && limit <= costs[at]!.largest / 2 ? [[name, amount(limit, decimalsFor(costs[at]!))]] : [];
    });
    return [action, own.length > 0 ? { maxCost: Object.fromEntries(own) } : {}] as const;
  });
  const value = limits.some(([, limit]) => 'maxCost' in limit) ? Object.fromEntries(limits) : [...actions.keys()];
  return { path: ['actions'], value, why: `the log has ${counted(actions.size, 'action')}` };
}

/** A zone with that fixed offset. The signs in their names are reversed: UTC−5 is `Etc/GMT+5`. */
function zoneOf(offsetMs: number | null): string {
  const hours = (offsetMs ?? 0) / HOUR_MS;
  const zone = `Etc/GMT${hours > 0 ? '-' : '+'}${Math.abs(hours)}`;
  return hours !== 0 && IANAZone.isValidZone(zone) ? zone : 'UTC';
}

/** Why the log's times cannot carry a clock horizon, if they cannot. */
function clockProblem({ times, rounds }: Survey): string | null {
  if (times.count === 0) return 'no times';
  if (times.count < rounds) return 'some without a time';
  if (times.late > rounds / 10) return 'times out of order';
  return times.steps < 24 ? 'too few different times for a clock' : null;
}

export function guessHorizon(survey: Survey, stated: CampaignDocument['horizon']): Guess[] {
  const { times, rounds } = survey;
  const { every } = stated;
  if (typeof every === 'number') return [];
  const problem = clockProblem(survey);
  if (every && times.count === 0)
    throw new InputError(
      `horizon.every: ${every} needs a log with times; give a number of rounds, or set columns.time`,
    );
  const wantsClock = times.count > 0 && Object.keys(stated).length > 0;
  if (stated.rounds !== undefined || (problem && !wantsClock)) {
    return [
      { path: ['horizon', 'rounds'], value: rounds, why: `the log has ${counted(rounds, 'round')}, and ${problem}` },
    ];
  }
  const timeZone = stated.timeZone && IANAZone.isValidZone(stated.timeZone) ? stated.timeZone : zoneOf(times.offsetMs);
  // Times with no offset were read as UTC, so that is where they show as they were written.
  const local = (ms: number): DateTime => DateTime.fromMillis(ms, { zone: times.offsetMs === null ? 'UTC' : timeZone });
  const [unit, stepMs] =
    times.last - times.first > 12 * HOUR_MS ? (['hour', HOUR_MS] as const) : (['minute', MINUTE_MS] as const);
  const edge = (key: string, ms: number, addedMs: number, round: string): Guess => {
    const moment = local(ms)
      .startOf(every ?? unit)
      .plus(addedMs);
    const format = moment.getPossibleOffsets().length > 1 ? 'yyyy-MM-dd HH:mmZZ' : 'yyyy-MM-dd HH:mm';
    return {
      path: ['horizon', key],
      value: moment.toFormat(format),
      why: `the ${round} round is at ${local(ms).toFormat('HH:mm:ss')}`,
    };
  };
  const offset =
    times.offsetMs === null ? 'have no offset; name their zone' : `are at UTC${local(times.last).toFormat('ZZ')}`;
  return [
    edge('start', times.first, 0, 'first'),
    ...(every ? [] : [edge('end', times.last, stepMs, 'last')]),
    { path: ['horizon', 'timeZone'], value: timeZone, why: `the log's times ${offset}` },
    {
      path: ['horizon', 'expectedRounds'],
      value: Math.ceil(rounds / periodsIn(survey, stated)),
      why: `the log has ${counted(rounds, 'round')}`,
    },
  ];
}
