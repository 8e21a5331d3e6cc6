/** Each period's money and regret. A campaign that does not renew has one. */
import { PLAN_END, PLAN_START } from './pacing.ts';
import { field, iso, item, LATEST_SETTINGS, RESOURCES, total, TOTALS } from './sql.ts';

const AMOUNTS = ['budget', 'carried', 'spent', 'held', 'overrun'];

/** `start` is the path in `t.totals` to how the period began. */
function select(from: string, start: string, reward: string, granted: string, lastSlot: string): string {
  const began = (name: string, otherwise: string | number): string => `coalesce(${total(start + name)}, ${otherwise})`;
  const [before, rounds] = [began('roundsBefore', 0), total('rounds')];
  const carried = `coalesce(${item('t.totals', `.${start}carried`)}, 0)`;
  const budget = `coalesce(${item('t.totals', `.${start}stated`)}, ${item('t.totals', '.budget')} - ${carried})`;
  const own: Record<string, string> = { carried, budget };
  const units = (name: string): string => own[name] ?? item('t.totals', `.${name}`);
  const timeOf = (round: string): string =>
    `(SELECT time FROM rounds WHERE campaign = c.campaign AND round = ${round} AND ${rounds} > ${before})`;
  const benchmark = `CASE WHEN ${field(LATEST_SETTINGS, 'firstPrice')} THEN 'rule'
    WHEN json_array_length(${LATEST_SETTINGS}, '$.learnFrom') THEN 'contextual'
    WHEN c.feedback IN ('full', 'bandit') THEN 'dynamic' ELSE 'plan' END`;
  return `
  SELECT c.name AS campaign, ${began('number', 1)} AS period,
    ${iso(`iif(c.time_zone IS NULL, ${timeOf(`${before} + 1`)}, ${began('start', start ? PLAN_START : 'NULL')})`)} AS start_time,
    ${iso(`iif(c.time_zone IS NULL, ${timeOf(rounds)}, ${began('end', start ? PLAN_END : 'NULL')})`)} AS end_time,
    u.name AS resource,
    ${AMOUNTS.map((name) => `${units(name)} / u.scale AS ${name}`).join(',\n    ')},
    coalesce(${total('stoppingTime')}, ${rounds}) AS stopping_time,
    ${rounds} - ${before} AS rounds, ${granted} AS granted, ${reward} AS reward, ${benchmark} AS benchmark,
    (SELECT iif(known, running - reward, NULL) FROM regrets g WHERE g.campaign = c.campaign AND g.benchmark = ${benchmark}
      AND g.slot BETWEEN ${began('firstSlot', 0)} AND ${lastSlot} ORDER BY g.slot DESC, g.step DESC LIMIT 1) AS regret,
    ${AMOUNTS.map((name) => `${units(name)} AS ${name}_units`).join(',\n    ')}
  FROM ${from} ${RESOURCES}
  WHERE ${units('spent')} IS NOT NULL`;
}

const since = (name: string, now: string): string =>
  `${now} - coalesce(${field('t.totals', `period.${name}Before`)}, 0)`;

export const PERIODS = [
  select(
    'openings c JOIN period_totals t ON t.campaign = c.campaign',
    '',
    `CAST(${total('reward')} AS REAL)`,
    total('granted'),
    `${total('firstSlot')} + ${total('slots')} - 1`,
  ),
  select(
    TOTALS,
    'period.',
    since('reward', 't.reward'),
    since('granted', total('granted')),
    String(Number.MAX_SAFE_INTEGER),
  ),
].join('\n  UNION ALL');
