/** Every booking of money: spent at once, reported for a round, outside any round, or before a checkpoint. */
import { BOOKING } from '../tables.ts';
import { field, iso, item, money, named, OUTCOMES, periodOf, RESOURCES, ROUNDS, TAKEN } from './sql.ts';

/** SQL for each thing that is known of a booking. `isAfter` says whether it came after the change `l` of its campaign. */
export type Booking = Record<
  | 'extra'
  | 'period'
  | 'round'
  | 'id'
  | 'time'
  | 'amounts'
  | 'kind'
  | 'action'
  | 'from'
  | 'where'
  | 'requestDay'
  | 'isAfter',
  string
>;

export const localDate = (time: string): string => `date((${time} + coalesce((SELECT offset_ms FROM zone_offsets z
      WHERE z.campaign = c.campaign AND z.time <= ${time} ORDER BY z.time DESC LIMIT 1), 0)) / 1000, 'unixepoch')`;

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

const BOOKINGS: Booking[] = [
  {
    ...OF_A_ROUND,
    time: 'r.time',
    amounts: 'r.amounts',
    kind: "'settle'",
    isAfter: 'l.after_round < r.round',
    from: ROUNDS,
    where: `c.feedback = 'upfront' AND r.amounts IS NOT NULL AND r.round > ${since('rounds')}`,
  },
  {
    ...OF_A_ROUND,
    action: `coalesce(${TAKEN}, r.action)`,
    time: 'o.time',
    amounts: 'o.booked',
    kind: named('o.booking', Object.keys(BOOKING)),
    isAfter: 'l.step < o.step',
    from: OUTCOMES,
    where: `o.step > ${since('step')}`,
  },
  {
    extra: 'k.extra',
    period: periodOf('k'),
    round: 'NULL',
    id: 'k.id',
    action: field('k.extra', 'context.action'),
    time: 'k.time',
    amounts: 'k.amounts',
    kind: 'k.type',
    requestDay: `coalesce(date(${field('k.extra', 'localAt')} / 1000, 'unixepoch'), ${localDate('k.time')})`,
    isAfter: 'l.step < k.step',
    from: 'openings c JOIN controls k ON k.campaign = c.campaign',
    where: 'TRUE',
  },
  {
    ...{ extra: 'NULL', round: 'NULL', id: 'NULL', action: 'NULL', time: 'NULL', requestDay: 'NULL' },
    isAfter: `l.step <= ${since('step')}`,
    period: 'nullif(b.period, 0)',
    amounts: 'b.amounts',
    kind: BROUGHT_FORWARD,
    from: 'openings c JOIN brought_forward b ON b.campaign = c.campaign',
    where: 'TRUE',
  },
];

/** A row for each booking of each resource `u`. */
export function bookings(columns: (booking: Booking) => string): string {
  const select = (booking: Booking): string => `
  SELECT ${columns(booking)}
  FROM ${booking.from} ${RESOURCES}
  WHERE ${booking.where} AND ${item(booking.amounts)} <> 0`;
  return BOOKINGS.map(select).join('\n  UNION ALL');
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
