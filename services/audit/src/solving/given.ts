/** Reads back the rounds of requests that were not paced, as what they did earn and cost. */
import { traitsOf } from '@paceline/campaign';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Extra } from '../store/records.ts';
import { IN_SLOT, IS_GIVEN, KNOWN, type Reading, sumOfBookings } from './rounds.ts';

const latest = (column: string): string =>
  `(SELECT ${column} FROM outcome_facts o WHERE ${KNOWN} AND ${column} IS NOT NULL ORDER BY o.step DESC)`;
const select = (columns: string): string =>
  `SELECT round, time, extra, ${columns} FROM rounds r WHERE ${IN_SLOT} AND ${IS_GIVEN}`;

const AT_ONCE = select('action, reward, amounts AS booked');
const LATER = select(`coalesce(${latest('taken')}, action) AS action, ${latest('reward')} AS reward,
  (SELECT group_concat(booked) FROM outcome_facts o WHERE ${KNOWN}) AS booked`);

interface Row {
  round: number;
  time: number | null;
  extra: string;
  action: string | null;
  reward: number | null;
  booked: string | null;
}

export function readGiven(db: Database, { log, joint, settings, task }: Reading): void {
  const { campaign, step, fromSlot, slots, hasConditions } = task;
  if (!hasConditions) return;
  const { holds } = traitsOf(settings);
  for (const { slot, firstRound, lastRound } of slots) {
    const rows = statement<Row>(db, holds ? LATER : AT_ONCE).iterate({ campaign, step, firstRound, lastRound });
    for (const { round, time, extra, action, reward, booked } of rows) {
      const cost = booked === null ? settings.resources.map(() => 0) : sumOfBookings(booked, settings);
      const isTaken = action !== null && (booked !== null || (holds && reward !== null));
      const keying = joint?.keying(round, time, (JSON.parse(extra) as Extra).context ?? null);
      log.addGivenRound(slot - fromSlot, isTaken ? { action, reward: reward ?? 0, cost, mean: null } : null, keying);
    }
  }
}
