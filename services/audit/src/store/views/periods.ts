/** Each period's money and regret. A campaign that does not renew has one. */
import { ofPeriod } from '../period-totals.ts';
import type { PeriodTotals } from '../records.ts';
import { PLAN_END, PLAN_START } from './pacing.ts';
import { field, iso, item, LATEST_SETTINGS, RESOURCES, total, TOTALS } from './sql.ts';

type Name = keyof PeriodTotals;

const AMOUNTS: Name[] = ['budget', 'carried', 'spent', 'held', 'overrun'];

/** SQL for where some periods are kept, and for what is known of each. */
interface Source extends Record<'from' | 'start' | 'end' | 'reward' | 'granted' | 'lastSlot', string> {
  value(name: Name): string;
  /** Of the resource `u`. */
  amount(name: Name): string;
}

function select({ from, start, end, reward, granted, lastSlot, value, amount }: Source): string {
  const began = (name: Name, otherwise: number): string => `coalesce(${value(name)}, ${otherwise})`;
  const [before, rounds] = [began('roundsBefore', 0), value('rounds')];
  const carried = `coalesce(${amount('carried')}, 0)`;
  const budget = `coalesce(${amount('stated')}, ${amount('budget')} - ${carried})`;
  const own: Record<string, string> = { carried, budget };
  const units = (name: Name): string => own[name] ?? amount(name);
  const timeOf = (round: string): string =>
    `(SELECT time FROM rounds WHERE campaign = c.campaign AND round = ${round} AND ${rounds} > ${before})`;
  const benchmark = `CASE WHEN ${field(LATEST_SETTINGS, 'firstPrice')} THEN 'rule'
    WHEN json_array_length(${LATEST_SETTINGS}, '$.learnFrom') THEN 'contextual'
    WHEN c.feedback IN ('full', 'bandit') THEN 'dynamic' ELSE 'plan' END`;
  return `
  SELECT c.name AS campaign, ${began('number', 1)} AS period,
    ${iso(`iif(c.time_zone IS NULL, ${timeOf(`${before} + 1`)}, ${start})`)} AS start_time,
    ${iso(`iif(c.time_zone IS NULL, ${timeOf(rounds)}, ${end})`)} AS end_time,
    u.name AS resource,
    ${AMOUNTS.map((name) => `${units(name)} / u.scale AS ${name}`).join(',\n    ')},
    coalesce(${value('stoppingTime')}, ${rounds}) AS stopping_time,
    ${rounds} - ${before} AS rounds, ${granted} AS granted, ${reward} AS reward, ${benchmark} AS benchmark,
    (SELECT iif(known, running - reward, NULL) FROM regrets g WHERE g.campaign = c.campaign AND g.benchmark = ${benchmark}
      AND g.slot BETWEEN ${began('firstSlot', 0)} AND ${lastSlot} ORDER BY g.slot DESC, g.step DESC LIMIT 1) AS regret,
    ${AMOUNTS.map((name) => `${units(name)} AS ${name}_units`).join(',\n    ')}
  FROM ${from} ${RESOURCES}
  WHERE ${units('spent')} IS NOT NULL`;
}

const since = (name: string, now: string): string =>
  `${now} - coalesce(${field('t.totals', `period.${name}Before`)}, 0)`;

const ended = (name: Name): string => ofPeriod('t.totals', name);

const ENDED: Source = {
  from: 'openings c JOIN period_totals t ON t.campaign = c.campaign',
  value: ended,
  amount: (name) => ofPeriod('t.totals', name, 'u.position'),
  start: ended('start'),
  end: ended('end'),
  reward: `CAST(${ended('reward')} AS REAL)`,
  granted: ended('granted'),
  lastSlot: `${ended('firstSlot')} + ${ended('slots')} - 1`,
};

/** A campaign's totals keep these under `period`, which they have only where budgets renew. */
const OF_THE_START: Name[] = ['number', 'firstSlot', 'roundsBefore', 'carried', 'stated'];
const pathTo = (name: Name): string => (OF_THE_START.includes(name) ? `period.${name}` : name);

const PRESENT: Source = {
  from: TOTALS,
  value: (name) => total(pathTo(name)),
  amount: (name) => item('t.totals', `.${pathTo(name)}`),
  start: `coalesce(${total('period.start')}, ${PLAN_START})`,
  end: `coalesce(${total('period.end')}, ${PLAN_END})`,
  reward: since('reward', 't.reward'),
  granted: since('granted', total('granted')),
  lastSlot: String(Number.MAX_SAFE_INTEGER),
};

export const PERIODS = [ENDED, PRESENT].map(select).join('\n  UNION ALL');
