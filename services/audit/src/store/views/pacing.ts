/** The plan, slot by slot, worked out from the rows of `plans`. `s` is a slot's tally. */
import { cell, iso, item, RESOURCES, tallied } from './sql.ts';

/** The rows of `plans` that still give items of a list, each with the indexes of those: from `first`, and below `cut`. */
const pieces = (list: 'slots' | 'grid'): string => `
      SELECT '${list}' AS list, step, kept_${list} AS first,
        min(kept_${list}) OVER (ORDER BY step DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS cut
      FROM plans WHERE campaign = c.campaign AND step BETWEEN n.first_step AND n.step`;

const piece = (index: number): string => `json_extract(w.value, '$[${index}]')`;
const [IS_PAST, INDEX] = [`${piece(0)} = 'slots'`, `${piece(2)} + j.key`];
const remaining = (name: string): string => `json_extract(n.remainder, '$.${name}')`;

const IS_LAST_OF_PERIOD = `n.campaign = c.campaign
    AND n.period IS NOT (SELECT period FROM plans WHERE campaign = c.campaign AND step > n.step ORDER BY step LIMIT 1)`;

/** Each slot `j` of a period's plan: those that the rows list, then the grid from where its latest row `n` stands. */
const SLOTS = `plans n
    CROSS JOIN json_each((SELECT json_group_array(json_array(list, step, first, cut)) FROM (SELECT * FROM (${pieces('slots')}
      UNION ALL${pieces('grid')}) WHERE coalesce(first < cut, TRUE) ORDER BY list DESC, step))) w
    CROSS JOIN plans p ON p.campaign = c.campaign AND p.step = ${piece(1)}
    CROSS JOIN json_each(iif(${IS_PAST}, p.slots, p.grid)) j
      ON coalesce(${INDEX} < ${piece(3)}, TRUE) AND (${IS_PAST} OR ${INDEX} >= ${remaining('slot')})`;
const SLOT = `n.first_slot + ${INDEX} + iif(${IS_PAST}, 0, ${remaining('listedSlots')} - ${remaining('slot')})`;
const SLOT_START = `iif(${IS_PAST}, ${cell(0)}, max(${cell(0)}, ${remaining('position')}))`;
const WEIGHT = `(${item('j.value', '[2]')} * iif(${INDEX} = ${remaining('slot')}, ${remaining('share')}, 1) * 1.0)`;
const PLANNED = `CASE WHEN ${IS_PAST} THEN ${item('j.value', '[2]')}
      WHEN ${WEIGHT} > 0 THEN ${item('n.remainder', '.left')} * ${WEIGHT} / ${item('n.remainder', '.totalWeights')}
      ELSE 0 END`;

/** Where the plan of the campaign `c` begins and ends. */
export const [PLAN_START, PLAN_END] = [`min(${SLOT_START})`, `max(${cell(1)})`].map(
  (edge) => `(SELECT ${edge} FROM ${SLOTS} WHERE ${IS_LAST_OF_PERIOD})`,
) as [string, string];

/** SQL for where some slots are found, and for the plan of each. */
type Source = Record<'from' | 'where' | 'slot' | 'start' | 'end' | 'planned', string>;

/** A file that began at a checkpoint may have the row of an earlier period, for the sake of those that repeat it. */
const FIRST_PERIOD =
  '(SELECT coalesce(min(period), 1) FROM brought_forward WHERE campaign = c.campaign AND period > 0)';

const STATED: Source = {
  from: SLOTS,
  where: `${IS_LAST_OF_PERIOD} AND n.period >= ${FIRST_PERIOD}`,
  slot: SLOT,
  start: SLOT_START,
  end: cell(1),
  planned: PLANNED,
};

const WHOLE_WEIGHT = `(${item('j.value', '[2]')} * 1.0)`;

/** Each slot `j` of a period `n` that repeats the row `p`, and that has not been revised. */
const REPEATED: Source = {
  from: `plan_repeats n CROSS JOIN plans p ON p.campaign = n.campaign
      AND p.step = (SELECT max(step) FROM plans WHERE campaign = n.campaign AND step < n.step)
    CROSS JOIN json_each(p.grid) j`,
  where: IS_LAST_OF_PERIOD,
  slot: 'n.first_slot + j.key',
  start: `(${cell(0)} + n.shift)`,
  end: `(${cell(1)} + n.shift)`,
  planned: `iif(${WHOLE_WEIGHT} > 0, ${item('n.budgets')} * ${WHOLE_WEIGHT} / ${item('p.remainder', '.totalWeights')}, 0)`,
};

const select = ({ from, where, slot, start, end, planned }: Source): string => `
  SELECT c.name AS campaign, ${slot} AS slot,
    ${iso(`iif(c.time_zone IS NULL, ${tallied('firstTime')}, ${start})`)} AS start_time,
    ${iso(`iif(c.time_zone IS NULL, ${tallied('lastTime')}, ${end})`)} AS end_time,
    u.name AS resource, iif(u.paced, ${planned} / u.scale, NULL) AS planned,
    coalesce(${item('s.tally', '.spent')}, 0) / u.scale AS spent,
    coalesce(${item('s.tally', '.spent')}, 0) AS spent_units,
    ${tallied('firstRound')} AS first_round, ${tallied('lastRound')} AS last_round, n.period
  FROM openings c CROSS JOIN ${from}
    ${RESOURCES}
    LEFT JOIN slot_totals s ON s.campaign = c.campaign AND s.slot = ${slot}
  WHERE ${where}`;

export const PACING = [STATED, REPEATED].map(select).join('\n  UNION ALL');
