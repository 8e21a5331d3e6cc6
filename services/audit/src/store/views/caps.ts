/** What each key `k` used in each window `w`, beside the limit that was last in force there. */
import { iso } from './sql.ts';

/** A window of flights stands beside the cap's others, until the next of its kind. */
const BESIDE = `coalesce((SELECT min(number) FROM cap_windows
  WHERE campaign = c.campaign AND cap = w.cap AND number > w.number AND (kind = 'flights' OR period IS NULL)), 1e18) - 1`;
/** A window that only backdated spend began has a number below 0, and the limits of the one before it. */
const NUMBER = `iif(w.number > 0, iif(w.kind = 'flights', ${BESIDE}, w.number), (SELECT max(number) FROM cap_windows
  WHERE campaign = c.campaign AND cap = w.cap AND iif(w.period IS NULL, start_time < w.start_time, period < w.period)))`;
const OF_CAP = 'FROM cap_limits WHERE campaign = c.campaign AND cap = w.cap';
const latest = (column: string): string =>
  `(SELECT ${column} ${OF_CAP} AND own = 0 AND key = '' AND from_window <= ${NUMBER} ORDER BY step DESC LIMIT 1)`;
const MAX = `coalesce((SELECT max ${OF_CAP} AND own = 1 AND key = k.key AND step >= ${latest('step')}
  AND from_window <= ${NUMBER} ORDER BY step DESC LIMIT 1), ${latest('max')})`;

const SPAN_SPENT = `iif(w.counts_from IS NULL, k.spent, (SELECT sum(t.spent) FROM cap_windows s CROSS JOIN cap_totals t
  WHERE s.campaign = c.campaign AND s.number BETWEEN w.counts_from AND w.number AND s.cap = w.cap
    AND t.campaign = s.campaign AND t.number = s.number AND t.key = k.key))`;

const shown = (units: string): string => `${units} / coalesce(u.scale, 1)`;

export const CAPS = `
  SELECT c.name AS campaign, w.cap, k.key, ${iso('w.start_time')} AS window_start,
    ${shown(MAX)} AS max, ${shown('k.spent')} AS spent, ${shown('k.held')} AS held,
    u.name AS resource, ${iso('w.end_time')} AS window_end, w.period, w.number AS window_number,
    ${MAX} AS max_units, k.spent AS spent_units, k.held AS held_units, ${shown(SPAN_SPENT)} AS span_spent
  FROM openings c JOIN cap_windows w ON w.campaign = c.campaign
    JOIN cap_totals k ON k.campaign = c.campaign AND k.number = w.number
    LEFT JOIN resources u ON u.campaign = c.campaign AND u.position = w.resource`;
