/**
 * The audit's part of a checkpoint: a small database with the rows of one partition that later entries can still touch.
 * Those are each campaign's totals and terms, the rounds that may get news, and the periods and windows of those rounds.
 */
import { LIMITS } from '@paceline/campaign';
import type { Marker, NewPart } from '@paceline/runtime';
import type { CheckpointReached, Posting, Remembered } from '@paceline/schemas';
import { APPLICATION_ID, type Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import { FORMAT } from '../store/migrations.ts';
import { decodePeriod, ofPeriod } from '../store/period-totals.ts';
import type { PeriodTotals, Totals } from '../store/records.ts';
import { BOOKING, type Table, TABLES } from '../store/tables.ts';

/** Each campaign `k` of the partition, with the first of its rounds, periods, slots and steps that are carried. */
const CUTS =
  'carry.cuts (campaign INTEGER PRIMARY KEY, name, from_round, forgotten, voids, from_period, from_slot, from_step)';

const CAMPAIGNS = 'SELECT campaign, name, totals FROM openings JOIN totals USING (campaign) WHERE part = ?';
const FIRST_PERIOD = `SELECT totals FROM period_totals
  WHERE campaign = ? AND (${ofPeriod('totals', 'rounds')} >= ? OR period = ?) ORDER BY period LIMIT 1`;

const rowsOf = ({ name }: Table, condition = 'TRUE'): string =>
  `SELECT x.* FROM carry.cuts k CROSS JOIN main.${name} x ON x.campaign = k.campaign WHERE ${condition}`;

/** Its hold is open, or was charged and never corrected. A timeout that released it booked only zeros. */
const LINGERS = `NOT EXISTS (SELECT 1 FROM main.outcome_facts o WHERE o.campaign = x.campaign AND o.round = x.round
  AND booking <> ${BOOKING.none} AND (booking <> ${BOOKING.timeout} OR booked <> x.amounts))`;
const MAY_GET_NEWS = `iif(x.amounts IS NULL, x.round > max(k.forgotten, k.voids), x.round > k.forgotten OR ${LINGERS})`;

const scope = (index: number): string => `x.scope ->> '$[${index}]'`;

/** In the order in which they are filled. An alert is carried while it could be raised again. */
const CARRIED: [Table, string][] = [
  ...[
    TABLES.openings,
    TABLES.resources,
    TABLES.totals,
    TABLES.files,
    TABLES.capLimits,
    TABLES.spanTotals,
    TABLES.offsets,
  ].map((table): [Table, string] => [table, rowsOf(table)]),
  [TABLES.rounds, rowsOf(TABLES.rounds, `x.round >= k.from_round AND ${MAY_GET_NEWS}`)],
  [
    TABLES.menus,
    "SELECT * FROM main.menus WHERE (campaign, hash) IN (SELECT campaign, extra ->> 'menu' FROM carry.rounds)",
  ],
  ...[TABLES.morePrices, TABLES.outcomes].map((table): [Table, string] => [
    table,
    `SELECT x.* FROM carry.rounds CROSS JOIN main.${table.name} x USING (campaign, round)`,
  ]),
  // A period that repeats an earlier one needs that one's row.
  [
    TABLES.plans,
    rowsOf(
      TABLES.plans,
      'x.step >= (SELECT coalesce(max(step), 0) FROM main.plans WHERE campaign = k.campaign AND step <= k.from_step)',
    ),
  ],
  ...[TABLES.repeats, TABLES.exhaustions].map((table): [Table, string] => [
    table,
    rowsOf(table, 'x.step >= k.from_step'),
  ]),
  [TABLES.slotTotals, rowsOf(TABLES.slotTotals, 'x.slot >= k.from_slot')],
  [TABLES.periodTotals, rowsOf(TABLES.periodTotals, 'x.period >= k.from_period')],
  [
    TABLES.capWindows,
    `SELECT x.* FROM (SELECT campaign, cap, max(iif(after_round < from_round AND kind <> 'flights', coalesce(counts_from, number), 0)) AS first
        FROM carry.cuts CROSS JOIN main.cap_windows USING (campaign) GROUP BY 1, 2) k
      CROSS JOIN main.cap_windows x ON x.campaign = k.campaign AND x.cap = k.cap AND iif(x.number > 0, x.number >= k.first OR x.kind = 'flights',
        NOT EXISTS (SELECT 1 FROM main.cap_windows w WHERE w.campaign = k.campaign AND w.number = k.first
          AND iif(x.period IS NULL, x.start_time < w.start_time, x.period < w.period)))`,
  ],
  [TABLES.capTotals, 'SELECT x.* FROM carry.cap_windows CROSS JOIN main.cap_totals x USING (campaign, number)'],
  [
    TABLES.alerts,
    rowsOf(
      TABLES.alerts,
      `CASE WHEN x.cap IS NOT NULL THEN (x.campaign, ${scope(1)}) IN (SELECT campaign, number FROM carry.cap_windows)
        WHEN x.kind = 'outcomes-stopped' THEN ${scope(0)} = (SELECT totals ->> '$.costs.heard' FROM main.totals WHERE campaign = k.campaign)
        WHEN x.kind IN ('unbooked-cost', 'lease-expired') THEN ${scope(0)} = 'hour'
        ELSE x.kind <> 'silent' AND ${scope(0)} >= k.from_period END`,
    ),
  ],
  [
    TABLES.leases,
    rowsOf(
      TABLES.leases,
      `CASE x.status WHEN 'open' THEN TRUE WHEN 'closed' THEN x.lent <> '[]'
        ELSE x.expires_at >= (SELECT totals ->> 'time' FROM main.totals WHERE campaign = k.campaign) - ${LIMITS.chargedMs} END`,
    ),
  ],
  [TABLES.checkpoints, 'SELECT * FROM main.checkpoints WHERE part = @partition'],
  [TABLES.beginnings, 'SELECT part, sequence, tasks, checksum, @time FROM carry.checkpoints'],
  [
    TABLES.origins,
    `SELECT t.campaign, t.step, t.totals ->> 'rounds', coalesce(t.totals ->> '$.period.number', 1), t.totals ->> 'time',
      (SELECT coalesce(max(number), -1) FROM main.cap_windows WHERE campaign = k.campaign),
      (SELECT count(*) FROM main.refusals WHERE name = k.name)
        + coalesce((SELECT rejected FROM main.origins WHERE campaign = k.campaign), 0)
    FROM carry.cuts k CROSS JOIN main.totals t USING (campaign)`,
  ],
  [
    TABLES.broughtForward,
    `SELECT campaign, period, ${ofPeriod('totals', 'spent')} FROM carry.period_totals
    UNION ALL SELECT campaign, coalesce(totals ->> '$.period.number', 1), totals -> 'spent' FROM carry.totals
    UNION ALL SELECT campaign, 0, json_group_array(units ORDER BY resource) FROM (
      SELECT campaign, j.key AS resource, sum(j.value) AS units FROM (
        SELECT campaign, ${ofPeriod('totals', 'spent')} AS amounts FROM carry.cuts CROSS JOIN main.period_totals USING (campaign)
          WHERE period < from_period
        UNION ALL SELECT campaign, amounts FROM carry.cuts CROSS JOIN main.brought_forward USING (campaign) WHERE period = 0
        UNION ALL SELECT campaign, amounts FROM carry.cuts CROSS JOIN main.controls x USING (campaign) WHERE extra ->> 'isPast'
          AND NOT EXISTS (SELECT 1 FROM main.period_totals WHERE campaign = x.campaign AND period = x.extra ->> 'period')
      ), json_each(amounts) j GROUP BY 1, 2) GROUP BY campaign`,
  ],
];

export const CARRIED_TABLES: readonly Table[] = CARRIED.map(([table]) => table);

/** The earliest ended period that has that round or a later one, or else that number. */
function firstPeriod(db: Database, campaign: number, round: number, number: number): PeriodTotals | undefined {
  return statement<string>(db, FIRST_PERIOD).pluck().all(campaign, round, number).map(decodePeriod)[0];
}

function addCuts(db: Database, partition: number, remembered: readonly Remembered[]): void {
  const byName = new Map(remembered.map((each) => [each.campaign, each]));
  const add = db.exec(`CREATE TABLE ${CUTS}`).prepare('INSERT INTO carry.cuts VALUES (?, ?, ?, ?, ?, ?, ?, ?)');
  for (const [key, name, totals] of db.prepare<[number], [number, string, string]>(CAMPAIGNS).raw().all(partition)) {
    const { rounds, period, watch } = JSON.parse(totals) as Totals;
    const { fromRound = rounds + 1, forgottenThrough = rounds, voidsThrough = 0 } = byName.get(name) ?? {};
    // A period that waits to be solved again, or for a verdict on its targets, is looked up too.
    const first =
      period && (firstPeriod(db, key, fromRound, Math.min(...period.stale, ...(watch?.waiting ?? []))) ?? period);
    add.run(
      key,
      name,
      fromRound,
      forgottenThrough,
      voidsThrough,
      first?.number ?? 1,
      first?.firstSlot ?? 0,
      first?.firstStep ?? 0,
    );
  }
}

function carryOf(db: Database, partition: number, { time }: Marker, remembered: readonly Remembered[]): Buffer {
  db.exec("ATTACH ':memory:' AS carry");
  try {
    addCuts(db, partition, remembered);
    for (const [{ name, columns, key }, select] of CARRIED) {
      db.exec(`CREATE TABLE carry.${name} (${columns.join()}, PRIMARY KEY (${key.join()})) WITHOUT ROWID`);
      db.prepare(`INSERT INTO carry.${name} ${select}`).run({ partition, time });
    }
    db.exec(
      `DROP TABLE carry.cuts; PRAGMA carry.application_id = ${APPLICATION_ID}; PRAGMA carry.user_version = ${FORMAT}`,
    );
    return db.serialize({ attached: 'carry' });
  } finally {
    db.exec('DETACH carry');
  }
}

/** Call it between transactions, with the partition committed up to the checkpoint and no further. */
export function partOf(
  db: Database,
  partition: number,
  marker: Marker,
  { entries }: Posting,
  inputOffset: number,
): NewPart | null {
  const { remembered } = entries[0] as CheckpointReached;
  return (
    remembered && {
      service: 'audit',
      marker,
      format: FORMAT,
      inputOffset,
      bytes: carryOf(db, partition, marker, remembered),
    }
  );
}
