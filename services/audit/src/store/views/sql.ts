/** The pieces that views are made of. `c` is a campaign, `r` a round, `u` a resource, `o` an outcome and `t` totals. */
import { VOID } from '@paceline/campaign';

export const iso = (epochMs: string): string => `strftime('%Y-%m-%dT%H:%M:%fZ', ${epochMs} / 1000.0, 'unixepoch')`;

export const field = (json: string, path: string): string => `json_extract(${json}, '$.${path}')`;

/** One resource's item in a JSON array of amounts, which may lie at a path. */
export const item = (json: string, path = ''): string => `json_extract(${json}, '$${path}[' || u.position || ']')`;

export const total = (name: string): string => field('t.totals', name);
export const tallied = (name: string): string => field('s.tally', name);
export const cell = (index: number): string => `json_extract(j.value, '$[${index}]')`;

export const named = (code: string, names: readonly string[]): string =>
  `CASE ${code} ${names.map((name, index) => `WHEN ${index} THEN '${name}'`).join(' ')} END`;

export const money = (units: string): string => `u.name AS resource, ${units} / u.scale AS amount, ${units} AS units`;

/** Of a round or a control. */
export const periodOf = (row: string): string => `coalesce(${field(`${row}.extra`, 'period')}, 1)`;

export const ROUNDS = 'openings c JOIN rounds r ON r.campaign = c.campaign';
export const RESOURCES = 'CROSS JOIN resources u ON u.campaign = c.campaign';
export const TOTALS = 'openings c JOIN totals t ON t.campaign = c.campaign';
export const OF_ROUND = 'o.campaign = r.campaign AND o.round = r.round';
export const OUTCOMES = `${ROUNDS} JOIN outcome_facts o ON ${OF_ROUND}`;
export const GRANTED = `iif(r.amounts IS NULL, '${VOID}', r.action)`;
/** What the client said that it did in a round, or null. */
export const TAKEN = `(SELECT k.taken FROM outcome_facts k WHERE k.campaign = r.campaign AND k.round = r.round AND k.taken IS NOT NULL ORDER BY k.step DESC)`;
export const LATEST_SETTINGS = '(SELECT settings FROM plans WHERE campaign = c.campaign ORDER BY step DESC LIMIT 1)';
