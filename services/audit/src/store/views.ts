/** The public face of the database. The views use nothing that SQLite 3.37 lacks, and no extension. */
import { VOID } from '@paceline/campaign';
import { reasonText, REASONS } from '@paceline/schemas';
import type { Database } from 'better-sqlite3';
import { BOOKING, PRICES_A_ROW } from './tables.ts';

const iso = (epochMs: string): string => `strftime('%Y-%m-%dT%H:%M:%fZ', ${epochMs} / 1000.0, 'unixepoch')`;

/** One resource's item in a JSON array of amounts, which may lie at a path. */
const item = (json: string, path = ''): string => `json_extract(${json}, '$${path}[' || u.position || ']')`;

const total = (name: string): string => `json_extract(t.totals, '$.${name}')`;
const tallied = (name: string): string => `json_extract(s.tally, '$.${name}')`;
const cell = (index: number): string => `json_extract(j.value, '$[${index}]')`;

const named = (code: string, names: readonly string[]): string =>
  `CASE ${code} ${names.map((name, index) => `WHEN ${index} THEN '${name}'`).join(' ')} END`;

/** Here `c` is a campaign, `r` a round, `u` a resource, `o` an outcome, `t` totals and `s` a slot's. */
const ROUNDS = 'openings c JOIN rounds r ON r.campaign = c.campaign';
const RESOURCES = 'CROSS JOIN resources u ON u.campaign = c.campaign';
const TOTALS = 'openings c JOIN totals t ON t.campaign = c.campaign';
const OF_ROUND = 'o.campaign = r.campaign AND o.round = r.round';
const OUTCOMES = `${ROUNDS} JOIN outcome_facts o ON ${OF_ROUND}`;
const ENDS_HOLD = `${OF_ROUND} AND o.booking IN (${BOOKING.settle}, ${BOOKING.timeout})`;
const GRANTED = `iif(r.amounts IS NULL, '${VOID}', r.action)`;
const WANTED = `coalesce(r.wanted, ${GRANTED})`;

/** A round's options as [action, probability, reward, costs], best first, with void in its place among them. */
const OPTIONS = `coalesce(r.options, iif(${WANTED} = '${VOID}',
      json_array(json_array('${VOID}', 1), json_array(r.action, 0, NULL, json_array(r.cost))),
      json_array(json_array(r.action, 1, NULL, json_array(r.cost)), json_array('${VOID}', 0))))`;

const money = (units: string): string => `u.name AS resource, ${units} / u.scale AS amount, ${units} AS units`;

const fromOutcomes = (column: string): string =>
  `(SELECT o.${column} FROM outcome_facts o WHERE ${OF_ROUND} AND o.${column} IS NOT NULL)`;

const spendRows = (columns: string, amounts: string, kind: string, from: string, where = 'TRUE'): string => `
  SELECT c.name AS campaign, ${columns}, ${money(item(amounts))}, ${kind} AS kind
  FROM ${from} ${RESOURCES}
  WHERE ${where} AND ${item(amounts)} <> 0`;

const BALANCES = ['budget', 'spent', 'held', 'overrun'];
const balance = (name: string): string => item('t.totals', `.${name}`);

const laterPrices = Array.from({ length: PRICES_A_ROW }, (_, index) => `WHEN ${index} THEN m.price${index}`);

/** The rows of `plans` that still give items of a list, each with the indexes of those: from `first`, and below `cut`. */
const pieces = (list: 'slots' | 'grid'): string => `
      SELECT '${list}' AS list, step, kept_${list} AS first,
        min(kept_${list}) OVER (ORDER BY step DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS cut
      FROM plans WHERE campaign = c.campaign`;

const piece = (index: number): string => `json_extract(w.value, '$[${index}]')`;
const [IS_PAST, INDEX] = [`${piece(0)} = 'slots'`, `${piece(2)} + j.key`];
const remaining = (name: string): string => `json_extract(n.remainder, '$.${name}')`;

/** Each slot `j` of the plan in force: those that the rows list, then the grid from where the latest row `n` stands. */
const SLOTS = `openings c
    CROSS JOIN plans n ON n.campaign = c.campaign AND n.step = (SELECT max(step) FROM plans WHERE campaign = c.campaign)
    CROSS JOIN json_each((SELECT json_group_array(json_array(list, step, first, cut)) FROM (SELECT * FROM (${pieces('slots')}
      UNION ALL${pieces('grid')}) WHERE coalesce(first < cut, TRUE) ORDER BY list DESC, step))) w
    CROSS JOIN plans p ON p.campaign = c.campaign AND p.step = ${piece(1)}
    CROSS JOIN json_each(iif(${IS_PAST}, p.slots, p.grid)) j
      ON coalesce(${INDEX} < ${piece(3)}, TRUE) AND (${IS_PAST} OR ${INDEX} >= ${remaining('slot')})`;
const SLOT = `${INDEX} + iif(${IS_PAST}, 0, ${remaining('listedSlots')} - ${remaining('slot')})`;
const SLOT_START = `iif(${IS_PAST}, ${cell(0)}, max(${cell(0)}, ${remaining('position')}))`;
const WEIGHT = `(${item('j.value', '[2]')} * iif(${INDEX} = ${remaining('slot')}, ${remaining('share')}, 1) * 1.0)`;
const PLANNED = `CASE WHEN ${IS_PAST} THEN ${item('j.value', '[2]')}
      WHEN ${WEIGHT} > 0 THEN ${item('n.remainder', '.left')} * ${WEIGHT} / ${item('n.remainder', '.totalWeights')}
      ELSE 0 END`;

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
    CASE WHEN r.amounts IS NULL THEN 0.0 WHEN c.feedback = 'upfront' THEN r.reward
      ELSE ${fromOutcomes('reward')} END AS reward,
    CASE WHEN c.feedback = 'auction' THEN ${fromOutcomes('won')} END AS won, r.draw
  FROM ${ROUNDS}`,

  mixtures: `
  SELECT c.name AS campaign, r.round, ${cell(0)} AS action, CAST(${cell(1)} AS REAL) AS probability,
    j.key + 1 AS rank
  FROM ${ROUNDS} CROSS JOIN json_each(${OPTIONS}) j`,

  options: `
  SELECT c.name AS campaign, r.round, 'request' AS source, ${cell(0)} AS action,
    iif(r.options IS NULL, r.reward, CAST(${cell(2)} AS REAL)) AS reward,
    ${money(item('j.value', '[3]'))}
  FROM ${ROUNDS} CROSS JOIN json_each(${OPTIONS}) j ${RESOURCES}
  WHERE ${cell(0)} <> '${VOID}'
  UNION ALL
  SELECT c.name, r.round, 'outcome', ${cell(0)}, CAST(${cell(2)} AS REAL), ${money(item('j.value', '[3]'))}
  FROM ${OUTCOMES} CROSS JOIN json_each(o.options) j ${RESOURCES}`,

  prices: `
  SELECT c.name AS campaign, r.round, u.name AS resource, u.scale * iif(u.position = 0, r.price, (
    SELECT CASE (u.position - 1) % ${PRICES_A_ROW} ${laterPrices.join(' ')} END FROM more_prices m
    WHERE m.campaign = r.campaign AND m.round = r.round AND m.part = (u.position - 1) / ${PRICES_A_ROW})) AS price
  FROM ${ROUNDS} ${RESOURCES}`,

  spend: [
    spendRows(
      `r.round, r.request_id, ${iso('r.time')} AS time`,
      'r.amounts',
      "'settle'",
      ROUNDS,
      "c.feedback = 'upfront' AND r.amounts IS NOT NULL",
    ),
    spendRows(
      `r.round, r.request_id, ${iso('o.time')}`,
      'o.booked',
      named('o.booking', Object.keys(BOOKING)),
      OUTCOMES,
    ),
    spendRows(
      `NULL, k.id, ${iso('k.time')}`,
      'k.amounts',
      'k.type',
      'openings c JOIN controls k ON k.campaign = c.campaign',
    ),
  ].join('\n  UNION ALL'),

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
  WHERE k.type <> 'unmatched'`,

  pacing: `
  SELECT c.name AS campaign, ${SLOT} AS slot,
    ${iso(`iif(c.time_zone IS NULL, ${tallied('firstTime')}, ${SLOT_START})`)} AS start_time,
    ${iso(`iif(c.time_zone IS NULL, ${tallied('lastTime')}, ${cell(1)})`)} AS end_time,
    u.name AS resource, ${PLANNED} / u.scale AS planned,
    coalesce(${item('s.tally', '.spent')}, 0) / u.scale AS spent,
    coalesce(${item('s.tally', '.spent')}, 0) AS spent_units,
    ${tallied('firstRound')} AS first_round, ${tallied('lastRound')} AS last_round
  FROM ${SLOTS}
    ${RESOURCES}
    LEFT JOIN slot_totals s ON s.campaign = c.campaign AND s.slot = ${SLOT}`,

  // Outcomes that come after a slot was solved have it solved again, and the latest row stands.
  regret: `
  SELECT c.name AS campaign, g.benchmark, g.slot, iif(g.known, g.running, NULL) AS optimum, g.reward,
    iif(g.known, g.running - g.reward, NULL) AS regret, g.basis,
    iif(g.known, g.low, NULL) AS optimum_low, iif(g.known, g.high, NULL) AS optimum_high, g.note
  FROM openings c JOIN regrets g ON g.campaign = c.campaign
  WHERE NOT EXISTS (SELECT 1 FROM regrets h
    WHERE h.campaign = g.campaign AND h.benchmark = g.benchmark AND h.slot = g.slot AND h.step > g.step)`,

  stopping_times: `
  SELECT c.name AS campaign, u.name AS resource, x.round, ${iso('x.time')} AS time
  FROM openings c JOIN exhaustions x ON x.campaign = c.campaign ${RESOURCES} AND u.position = x.position`,

  rejections: `
  SELECT name AS campaign, id AS request_id, ${iso('time')} AS time, code, detail, command, cost FROM refusals`,
} as const;

/** Makes today's views, in place of any older ones. */
export function createViews(db: Database, schema: 'main' | 'temp'): void {
  for (const [name, select] of Object.entries(VIEWS)) {
    db.exec(`DROP VIEW IF EXISTS ${schema}.${name}; CREATE VIEW ${schema}.${name} AS${select}`);
  }
}
