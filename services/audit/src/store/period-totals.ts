/**
 * The totals of a period that has ended, as a JSON array of their values. Even an idle campaign adds a row each period,
 * and the names would take two thirds of it. A row of format 2 is a JSON object, and is read as well.
 */
import { isSame } from '@paceline/campaign';
import type { PeriodTotals, Pursuit } from './records.ts';

/** Nulls at the end are left out, so the values that an idle period lacks come last. */
const NAMES = [
  ...['number', 'step', 'firstStep', 'endStep', 'firstSlot', 'slots', 'planSlots', 'start', 'end'],
  ...['roundsBefore', 'rounds', 'granted', 'reward', 'budget', 'carried', 'spent', 'held', 'overrun', 'drift'],
  ...['pursuit', 'finalTask', 'stoppingTime', 'ceilings', 'stated'],
] as (keyof PeriodTotals)[];

const PURSUIT = ['since', 'requests', 'looks', 'isJudged', 'cohorts'] as const;
const AIMS = ['min', 'costPerReward', 'meanReward', 'minimize'] as const;

function named<Result>(names: readonly string[], values: readonly unknown[]): Result {
  return Object.fromEntries(names.map((name, at) => [name, values[at] ?? null])) as Result;
}

export function encodePeriod(period: PeriodTotals): string {
  const { pursuit, ceilings, budget } = period;
  const packed = {
    ...period,
    pursuit: pursuit && [...PURSUIT.map((name) => pursuit[name]), ...AIMS.map((name) => pursuit.aims[name])],
    ceilings: isSame(ceilings, budget) ? null : ceilings,
  };
  const values = NAMES.map((name) => packed[name] ?? null);
  return JSON.stringify(values.slice(0, values.findLastIndex((value) => value !== null) + 1));
}

export function decodePeriod(text: string): PeriodTotals {
  const stored = JSON.parse(text) as PeriodTotals | unknown[];
  if (!Array.isArray(stored)) return stored;
  const { pursuit, stated, ceilings, ...period } = named<Omit<PeriodTotals, 'pursuit'> & { pursuit: unknown[] | null }>(
    NAMES,
    stored,
  );
  return {
    ...period,
    ceilings: ceilings ?? [...period.budget],
    ...(stated && { stated }),
    ...(pursuit && {
      pursuit: { ...named<Pursuit>(PURSUIT, pursuit), aims: named(AIMS, pursuit.slice(PURSUIT.length)) },
    }),
  };
}

/** SQL for one value of such a column. `index` is SQL for a place in a list. */
export function ofPeriod(column: string, name: keyof PeriodTotals, index?: string): string {
  const path = `iif(${column} GLOB '{*', '$.${name}', '$[${NAMES.indexOf(name)}]')`;
  return `json_extract(${column}, ${index ? `${path} || '[' || ${index} || ']'` : path})`;
}
