/** The public face of the database. The views use nothing that SQLite 3.37 lacks, and no extension. */
import { VOID } from '@paceline/campaign';
import { reasonText, REASONS } from '@paceline/schemas';
import type { Database } from 'better-sqlite3';
import { BOOKING, PRICES_A_ROW } from './tables.ts';
import { CAPS } from './views/caps.ts';
import { LEASES } from './views/leases.ts';
import { PACING } from './views/pacing.ts';
import { PERIODS } from './views/periods.ts';
import { SPEND } from './views/spend.ts';
import {
  cell,
  field,
  GRANTED,
  iso,
  item,
  LATEST_SETTINGS,
  money,
  named,
  OF_ROUND,
  OUTCOMES,
  periodOf,
  RESOURCES,
  ROUNDS,
  TAKEN,
  tallied,
  total,
  TOTALS,
} from './views/sql.ts';

const ENDS_HOLD = `${OF_ROUND} AND o.booking IN (${BOOKING.settle}, ${BOOKING.timeout})`;
const WANTED = `coalesce(r.wanted, ${GRANTED})`;

/** A round's options as [action, probability, reward, costs], best first, with void in its place among them. */
const OPTIONS = `coalesce(r.options, iif(${WANTED} = '${VOID}',
      json_array(json_array('${VOID}', 1), json_array(r.action, 0, NULL, json_array(r.cost))),
      json_array(json_array(r.action, 1, NULL, json_array(r.cost)), json_array('${VOID}', 0))))`;

const fromOutcomes = (column: string): string =>
  `(SELECT o.${column} FROM outcome_facts o WHERE ${OF_ROUND} AND o.${column} IS NOT NULL ORDER BY o.step DESC)`;

const condition = (name: string): string => field('r.extra', `conditions.${name}`);

const BALANCES = ['budget', 'spent', 'held', 'overrun'];
const balance = (name: string): string => item('t.totals', `.${name}`);

const laterPrices = Array.from({ length: PRICES_A_ROW }, (_, index) => `WHEN ${index} THEN m.price${index}`);
const LATER_PRICE = `(
    SELECT CASE (u.position - 1) % ${PRICES_A_ROW} ${laterPrices.join(' ')} END FROM more_prices m
    WHERE m.campaign = r.campaign AND m.round = r.round AND m.part = (u.position - 1) / ${PRICES_A_ROW})`;

/** An option has none of a resource that was added after it. */
const HAS_COST = `${item('j.value', '[3]')} IS NOT NULL`;

/** A wide round lists few of its options. One item with no name stands for each run of the others, and its menu has them all. */
const MENU = field('r.extra', 'menu');
const NAME = "json_extract(value, '$[0]')";
const UNLISTED_BEFORE = `(SELECT coalesce(sum(json_extract(value, '$[2]') - 1), 0) FROM json_each(r.options)
      WHERE key < j.key AND ${NAME} IS NULL)`;
const MENU_COST = `coalesce(${item('j.value', '[1]')}, ${item('r.extra', '.usualCost')})`;

/** The latest period that a table names by the step of `x`. */
const periodBy = (table: string): string =>
  `coalesce((SELECT period FROM ${table} WHERE campaign = c.campaign AND step <= x.step ORDER BY step DESC LIMIT 1), 1)`;

export const VIEWS = {
  campaigns: `
  SELECT c.name AS campaign, c.feedback, c.preset, ${total('status')} AS status, c.time_zone,
    ${total('rounds')} AS rounds, ${total('granted')} AS granted, t.reward,
    coalesce(${total('stoppingTime')}, ${total('rounds')}) AS stopping_time,
    ${total('lastGrantedRound')} AS last_granted_round, ${iso(total('lastGrantedTime'))} AS last_granted_time,
    c.rules
  FROM ${TOTALS}`,

  balances: `
  SELECT c.name AS campaign, u.name AS resource, u.decimals,
    ${BALANCES.map((name) => `${balance(name)} / u.scale AS ${name}`).join(',\n    ')},
    ${BALANCES.map((name) => `${balance(name)} AS ${name}_units`).join(',\n    ')}
  FROM ${TOTALS} ${RESOURCES}`,

  decisions: `
  SELECT c.name AS campaign, r.round, r.request_id, ${iso('r.time')} AS time, ${GRANTED} AS action, r.probability,
    ${named('r.reason', REASONS.map(reasonText))} AS reason,
    ${WANTED} AS wanted_action,
    (SELECT name FROM resources WHERE campaign = c.campaign AND position = r.limiting) AS limiting_resource,
    CASE WHEN c.feedback = 'auction' THEN
      json_extract(r.amounts, '$[0]') / (SELECT scale FROM resources WHERE campaign = c.campaign) END AS bid,
    CASE WHEN r.amounts IS NULL AND coalesce(${TAKEN}, '${VOID}') = '${VOID}' THEN 0.0 WHEN c.feedback = 'upfront' THEN r.reward
      ELSE ${fromOutcomes('reward')} END AS reward,
    CASE WHEN c.feedback = 'auction' THEN ${fromOutcomes('won')} END AS won, r.draw,
    ${periodOf('r')} AS period, ${field('r.extra', 'limitingCap')} AS limiting_cap, ${TAKEN} AS taken_action,
    coalesce(${condition('paced')}, 1) AS paced,
    nullif(${condition('floor')}, 0) / (SELECT scale FROM resources WHERE campaign = c.campaign) AS floor,
    CASE WHEN c.feedback = 'auction' THEN
      iif(coalesce(${condition('firstPrice')}, ${field(LATEST_SETTINGS, 'firstPrice')}), 'first-price', 'second-price') END AS auction
  FROM ${ROUNDS}`,

  mixtures: `
  SELECT c.name AS campaign, r.round, ${cell(0)} AS action, CAST(${cell(1)} AS REAL) AS probability,
    j.key + 1 + iif(${MENU} IS NULL, 0, ${UNLISTED_BEFORE}) AS rank
  FROM ${ROUNDS} CROSS JOIN json_each(${OPTIONS}) j`,

  options: `
  SELECT c.name AS campaign, r.round, 'request' AS source, ${cell(0)} AS action,
    iif(r.options IS NULL, r.reward, CAST(${cell(2)} AS REAL)) AS reward,
    ${money(item('j.value', '[3]'))}
  FROM ${ROUNDS} CROSS JOIN json_each(${OPTIONS}) j ${RESOURCES}
  WHERE ${cell(0)} <> '${VOID}' AND ${HAS_COST}
  UNION ALL
  SELECT c.name, r.round, 'request', ${cell(0)}, NULL, ${money(MENU_COST)}
  FROM ${ROUNDS} CROSS JOIN menus m ON m.campaign = c.campaign AND m.hash = ${MENU} CROSS JOIN json_each(m.actions) j ${RESOURCES}
  WHERE NOT EXISTS (SELECT 1 FROM json_each(r.options) WHERE ${NAME} = ${cell(0)}) AND ${MENU_COST} IS NOT NULL
  UNION ALL
  SELECT c.name, r.round, 'outcome', ${cell(0)}, CAST(${cell(2)} AS REAL), ${money(item('j.value', '[3]'))}
  FROM ${OUTCOMES} CROSS JOIN json_each(o.options) j ${RESOURCES}
  WHERE ${HAS_COST}`,

  prices: `
  SELECT c.name AS campaign, r.round, u.name AS resource, u.scale * iif(u.position = 0, r.price, ${LATER_PRICE}) AS price
  FROM ${ROUNDS} ${RESOURCES}
  WHERE u.position = 0 OR ${LATER_PRICE} IS NOT NULL`,

  spend: SPEND,

  // Only the slots that still have a hold are searched.
  holds: `
  SELECT c.name AS campaign, r.round, r.request_id, ${iso('r.time')} AS time, ${money(item('r.amounts'))}
  FROM openings c CROSS JOIN slot_totals s ON s.campaign = c.campaign AND ${tallied('openHolds')} > 0
    CROSS JOIN rounds r ON r.campaign = c.campaign
      AND r.round BETWEEN ${tallied('firstRound')} AND ${tallied('lastRound')}
    ${RESOURCES}
  WHERE ${item('r.amounts')} <> 0 AND NOT EXISTS (SELECT 1 FROM outcome_facts o WHERE ${ENDS_HOLD})`,

  hold_history: `
  SELECT c.name AS campaign, r.round, r.request_id, ${iso('r.time')} AS time, ${money(item('r.amounts'))},
    ${named('o.booking', Object.keys(BOOKING))} AS ended_by, ${iso('o.time')} AS end_time, o.latest_round AS end_round
  FROM ${ROUNDS} ${RESOURCES} LEFT JOIN outcome_facts o ON ${ENDS_HOLD}
  WHERE c.feedback <> 'upfront' AND ${item('r.amounts')} <> 0`,

  changes: `
  SELECT c.name AS campaign, ${iso('k.time')} AS time, k.type, k.actor, k.note, k.detail, k.id AS command_id,
    k.round AS after_round
  FROM openings c JOIN controls k ON k.campaign = c.campaign
  WHERE k.type <> 'unmatched' AND k.type NOT GLOB 'lease*'`,

  pacing: PACING,

  periods: PERIODS,

  caps: CAPS,

  leases: LEASES,

  context: `
  SELECT c.name AS campaign, r.round, j.key AS name, iif(j.type = 'array', i.value, j.value) AS value
  FROM ${ROUNDS} CROSS JOIN json_each(r.extra, '$.context') j LEFT JOIN json_each(iif(j.type = 'array', j.value, '[]')) i
  WHERE j.type <> 'array' OR i.key = (SELECT min(key) FROM json_each(j.value) WHERE value = i.value)`,

  labels: `
  SELECT c.name AS campaign, j.key AS name, j.value
  FROM openings c CROSS JOIN json_each(${LATEST_SETTINGS}, '$.labels') j`,

  // Outcomes that come after a slot was solved have it solved again, and the latest row stands.
  regret: `
  SELECT c.name AS campaign, g.benchmark, g.slot, iif(g.known, g.running, NULL) AS optimum, g.reward,
    iif(g.known, g.running - g.reward, NULL) AS regret, g.basis,
    iif(g.known, g.low, NULL) AS optimum_low, iif(g.known, g.high, NULL) AS optimum_high, g.note, g.period
  FROM openings c JOIN regrets g ON g.campaign = c.campaign
  WHERE NOT EXISTS (SELECT 1 FROM regrets h
    WHERE h.campaign = g.campaign AND h.benchmark = g.benchmark AND h.slot = g.slot AND h.step > g.step)`,

  stopping_times: `
  SELECT c.name AS campaign, u.name AS resource, x.round, ${iso('x.time')} AS time,
    max(${['plans', 'plan_repeats'].map(periodBy).join(', ')}) AS period
  FROM openings c JOIN exhaustions x ON x.campaign = c.campaign ${RESOURCES} AND u.position = x.position`,

  alerts: `
  SELECT c.name AS campaign, ${iso('a.time')} AS time, a.kind, a.resource, a.cap, a.key, a.detail, a.number
  FROM openings c JOIN alert_facts a ON a.campaign = c.campaign`,

  rejections: `
  SELECT name AS campaign, id AS request_id, ${iso('time')} AS time, code, detail, command, cost FROM refusals`,
} as const;

/** Makes today's views, in place of any older ones. */
export function createViews(db: Database, schema: 'main' | 'temp'): void {
  for (const [name, select] of Object.entries(VIEWS)) {
    db.exec(`DROP VIEW IF EXISTS ${schema}.${name}; CREATE VIEW ${schema}.${name} AS${select}`);
  }
}
