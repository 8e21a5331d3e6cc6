/** Every booking of money: spent at once, reported for a round, outside any round, or before a checkpoint. */
import { ofPeriod } from '../period-totals.ts';
import { BOOKING } from '../tables.ts';
import { field, iso, item, money, named, OUTCOMES, periodOf, RESOURCES, ROUNDS, TAKEN } from './sql.ts';

/** SQL for each thing that is known of a booking. `isAfter` says whether it came after the change `l` of its campaign. */
export type Booking = Record<
  | 'extra'
  | 'period'
  | 'round'
  | 'id'
  | 'time'
  | 'day'
  | 'amounts'
  | 'kind'
  | 'action'
  | 'from'
  | 'where'
  | 'requestDay'
  | 'isAfter',
  string
>;

const localDate = (time: string): string => `date((${time} + coalesce((SELECT offset_ms FROM zone_offsets z
      WHERE z.campaign = c.campaign AND z.time <= ${time} ORDER BY z.time DESC LIMIT 1), 0)) / 1000, 'unixepoch')`;

const at = (time: string): Pick<Booking, 'time' | 'day'> => ({ time, day: localDate(time) });

export const textIn = (json: string, path: string, name: string): string =>
  `(SELECT CAST(value AS TEXT) FROM json_each(${json}, '$.${path}') WHERE key = ${name})`;

const LABELS = "coalesce(settings -> 'labels', '{}')";

/** Each change of the labels of the campaigns that meet a condition: by its opening, a revision, or the start of a period. */
export const labellings = (condition: string): string => `labellings AS MATERIALIZED (
  SELECT campaign, step, settings, coalesce(
    (SELECT round FROM controls WHERE campaign = n.campaign AND step = n.step),
    (SELECT ${ofPeriod('totals', 'roundsBefore')} FROM period_totals WHERE campaign = n.campaign AND period = n.period),
    (SELECT totals ->> '$.period.roundsBefore' FROM totals WHERE campaign = n.campaign AND totals ->> '$.period.number' = n.period), 0) AS after_round
  FROM (SELECT *, lag(${LABELS}, 1, '') OVER (PARTITION BY campaign ORDER BY step) AS before
    FROM plans WHERE ${condition}) n
  WHERE ${LABELS} IS NOT before)`;

const OF_A_ROUND = {
  extra: 'r.extra',
  period: periodOf('r'),
  round: 'r.round',
  id: 'r.request_id',
  action: 'r.action',
  requestDay: localDate('r.time'),
};

/** A file that began at a checkpoint has some rounds from before it, whose earlier spend is in what it brought forward. */
const since = (column: string): string => `coalesce((SELECT ${column} FROM origins WHERE campaign = c.campaign), 0)`;

export const BROUGHT_FORWARD = "'brought-forward'";

export const REPORTED: Booking = {
  ...OF_A_ROUND,
  ...at('o.time'),
  action: `coalesce(${TAKEN}, r.action)`,
  amounts: 'o.booked',
  kind: named('o.booking', Object.keys(BOOKING)),
  isAfter: 'l.step < o.step',
  from: OUTCOMES,
  where: `o.step > ${since('step')}`,
};

/** Those that the projection also adds to `spend_totals`. */
export const SUMMED: Booking[] = [
  {
    ...OF_A_ROUND,
    ...at('r.time'),
    amounts: 'r.amounts',
    kind: "'settle'",
    isAfter: 'l.after_round < r.round',
    from: ROUNDS,
    where: `c.feedback = 'upfront' AND r.amounts IS NOT NULL AND r.round > ${since('rounds')}`,
  },
  REPORTED,
  {
    ...at('k.time'),
    extra: 'k.extra',
    period: periodOf('k'),
    round: 'NULL',
    id: 'k.id',
    action: textIn('k.extra', 'context', "'action'"),
    amounts: 'k.amounts',
    kind: 'k.type',
    requestDay: `coalesce(date(${field('k.extra', 'localAt')} / 1000, 'unixepoch'), ${localDate('k.time')})`,
    isAfter: 'l.step < k.step',
    from: 'openings c JOIN controls k ON k.campaign = c.campaign',
    where: 'TRUE',
  },
];

export const UNSUMMED: Booking[] = [
  {
    ...{ extra: 'NULL', round: 'NULL', id: 'NULL', action: 'NULL', requestDay: 'NULL', ...at('NULL') },
    isAfter: `l.step <= ${since('step')}`,
    period: 'nullif(b.period, 0)',
    amounts: 'b.amounts',
    kind: BROUGHT_FORWARD,
    from: 'openings c JOIN brought_forward b ON b.campaign = c.campaign',
    where: 'TRUE',
  },
];

/** A row for each booking of each resource `u`. */
export function bookings(columns: (booking: Booking) => string, sources = [...SUMMED, ...UNSUMMED]): string {
  const select = (booking: Booking): string => `
  SELECT ${columns(booking)}
  FROM ${booking.from} ${RESOURCES}
  WHERE ${booking.where} AND ${item(booking.amounts)} <> 0`;
  return sources.map(select).join('\n  UNION ALL');
}

export const SPEND = bookings(
  ({
    period,
    round,
    id,
    time,
    amounts,
    kind,
  }) => `c.name AS campaign, ${round} AS round, ${id} AS request_id, ${iso(time)} AS time,
    ${money(item(amounts))}, ${kind} AS kind, ${period} AS period, ${localDate(time)} AS local_date`,
);
