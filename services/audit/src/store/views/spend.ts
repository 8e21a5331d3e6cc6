/** Every booking of money: spent at once, reported for a round, or outside any round. */
import { BOOKING } from '../tables.ts';
import { field, iso, item, money, named, OUTCOMES, periodOf, RESOURCES, ROUNDS, TAKEN } from './sql.ts';

/** SQL for each thing that is known of a booking. `row` is the round or the control. */
export type Booking = Record<
  'row' | 'round' | 'id' | 'time' | 'amounts' | 'kind' | 'action' | 'from' | 'where',
  string
>;

const OF_A_ROUND = { row: 'r', round: 'r.round', id: 'r.request_id', action: 'r.action' };

const BOOKINGS: Booking[] = [
  {
    ...OF_A_ROUND,
    time: 'r.time',
    amounts: 'r.amounts',
    kind: "'settle'",
    from: ROUNDS,
    where: "c.feedback = 'upfront' AND r.amounts IS NOT NULL",
  },
  {
    ...OF_A_ROUND,
    action: `coalesce(${TAKEN}, r.action)`,
    time: 'o.time',
    amounts: 'o.booked',
    kind: named('o.booking', Object.keys(BOOKING)),
    from: OUTCOMES,
    where: 'TRUE',
  },
  {
    row: 'k',
    round: 'NULL',
    id: 'k.id',
    action: field('k.extra', 'context.action'),
    time: 'k.time',
    amounts: 'k.amounts',
    kind: 'k.type',
    from: 'openings c JOIN controls k ON k.campaign = c.campaign',
    where: 'TRUE',
  },
];

export const localDate = (time: string): string => `date((${time} + coalesce((SELECT offset_ms FROM zone_offsets z
      WHERE z.campaign = c.campaign AND z.time <= ${time} ORDER BY z.time DESC LIMIT 1), 0)) / 1000, 'unixepoch')`;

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
    row,
    round,
    id,
    time,
    amounts,
    kind,
  }) => `c.name AS campaign, ${round} AS round, ${id} AS request_id, ${iso(time)} AS time,
    ${money(item(amounts))}, ${kind} AS kind, ${periodOf(row)} AS period, ${localDate(time)} AS local_date`,
);
