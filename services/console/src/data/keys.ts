/** The keys of a campaign's caps: what each has left, and what became of its requests. */
import { capKeys, type Database, type Extra, type KeyFilter, statement } from '@paceline/audit/reading';
import { isOpen, isTimed, keysOf, nextOpening, openShare, overrideOf, spanOfKey } from '@paceline/campaign';
import type { Cap, Flight } from '@paceline/schemas';
import { amountsOf, type Campaign, isOver } from './course.ts';

/** A key is nearly blocked once it has spent or holds this share of its limit. */
export const NEARLY = 0.8;
export const ROUNDS_SEARCHED = 10_000;
const LISTED = 10;

/** The most pressing first. With `ended`, its window or its campaign has, and so the figures are history. */
const STATES = ['blocked', 'nearly blocked', 'outside its flight', 'open', 'ended'] as const;

export interface KeyRow extends Record<'max' | 'spent' | 'held' | 'remaining', string> {
  campaign: string;
  timeZone: string | null;
  cap: string;
  key: string;
  /** Null where grants are counted. */
  resource: string | null;
  state: (typeof STATES)[number];
  /** Spent and held, as a share of the limit. */
  share: number;
  since: number | null;
  endsAt: number | null;
  /** Only outside its flight. */
  opensAt: number | null;
}

function rowsOf(db: Database, campaign: Campaign, cap: Cap, filter: KeyFilter): KeyRow[] {
  const { settings, totals } = campaign;
  const [{ timeZone }, { time }, text] = [settings.horizon, totals, amountsOf(settings, cap.resource)];
  const { keys, startsAt: since } = capKeys(db, campaign, cap, filter);
  return keys.map(({ key, max, spent, held, remaining, endsAt, isBlocked }) => {
    const flight = overrideOf(cap, key)?.flight ?? null;
    const [isShut, share] = [time !== null && !isOpen(flight, timeZone!, time), (spent + held) / Math.max(1, max)];
    const hasEnded = isOver(totals.status) || (!isShut && endsAt !== null && endsAt <= time!);
    const running = isBlocked ? 'blocked' : share >= NEARLY ? 'nearly blocked' : 'open';
    return {
      ...{ campaign: settings.id, timeZone, cap: cap.name, key, share, since, endsAt },
      resource: settings.resources[cap.resource]?.name ?? null,
      state: hasEnded ? 'ended' : isShut ? 'outside its flight' : running,
      ...{ max: text(max), spent: text(spent), held: text(held), remaining: text(remaining) },
      opensAt: isShut ? nextOpening(flight, timeZone!, time!) : null,
    };
  });
}

export function byPressure(a: KeyRow, b: KeyRow): number {
  return STATES.indexOf(a.state) - STATES.indexOf(b.state) || b.share - a.share;
}

export const isTight = ({ state }: KeyRow): boolean => state === 'blocked' || state === 'nearly blocked';

/** Over all the caps, the most pressing of those with some text in them. */
export function keysIn(db: Database, campaign: Campaign, limit: number, text?: string): KeyRow[] {
  return campaign.settings.caps
    .flatMap((cap) => {
      const rows = [true, false].flatMap((blocked) => rowsOf(db, campaign, cap, { limit, text, blocked }));
      // A limit of 0 blocks every key that the cap does not name, and those leave no row.
      const isUnnamed = text && cap.max === 0 && cap.by.length === 1 && rows.length === 0;
      return isUnnamed ? keyOf(db, campaign, cap, text) : rows;
    })
    .sort(byPressure)
    .slice(0, limit);
}

/** The ids of the campaigns in which a cap has begun to count. */
export function cappedNames(db: Database): string[] {
  const sql = 'SELECT name FROM openings c WHERE EXISTS (SELECT 1 FROM cap_windows WHERE campaign = c.campaign)';
  return statement<string>(db, sql).pluck().all();
}

/** Any key has a standing, even one that has never been seen. */
export function keyOf(db: Database, campaign: Campaign, cap: Cap, key: string): KeyRow {
  const own = overrideOf(cap, key) ?? { key, max: cap.max, min: 0, paced: false, flight: null, takesMax: true };
  return rowsOf(db, campaign, { ...cap, overrides: [own] }, { limit: 1, only: [key] })[0]!;
}

export interface KeyWindow {
  start: number | null;
  period: number | null;
  max: string;
  spent: string;
}

const WINDOWS = `SELECT window_start AS start, period, max_units AS max, spent_units AS spent FROM caps
  WHERE campaign = ? AND cap = ? AND key = ? AND resource IS ? ORDER BY period DESC, start DESC, window_number DESC LIMIT 12`;

/** Latest first. A sliding cap's windows are only slices, and one of open holds keeps no spend. */
export function windowsOf(db: Database, { settings }: Campaign, cap: Cap, { key, resource }: KeyRow): KeyWindow[] {
  if (cap.sliding || cap.per === 'open') return [];
  const text = amountsOf(settings, cap.resource);
  return statement<{ start: string | null; period: number | null; max: number; spent: number }>(db, WINDOWS)
    .all(settings.id, cap.name, key, resource)
    .map(({ start, period, max, spent }) => ({
      ...{ start: start === null ? null : Date.parse(start), period },
      ...{ max: text(max), spent: text(spent) },
    }));
}

export interface KeyRequest extends Record<'id' | 'action' | 'reason', string> {
  time: string | null;
  limit: string | null;
}

const LATEST_ROUNDS = `SELECT round, coalesce(wanted, action) AS wanted, extra FROM rounds
  WHERE campaign = ? ORDER BY round DESC LIMIT ${ROUNDS_SEARCHED}`;
const REQUEST = `SELECT request_id AS id, time, action, reason, coalesce(limiting_cap, limiting_resource) AS "limit"
  FROM decisions WHERE campaign = ? AND round = ?`;

/** The latest whose wanted action would count against the key. */
export function requestsOf(db: Database, campaign: Campaign, cap: Cap, key: string): KeyRequest[] {
  const rounds: number[] = [];
  const latest = statement<{ round: number; wanted: string | null; extra: string | null }>(db, LATEST_ROUNDS);
  for (const { round, wanted, extra } of latest.iterate(campaign.key)) {
    const { context = null } = JSON.parse(extra ?? '{}') as Extra;
    if (keysOf(cap, context, wanted).includes(key) && rounds.push(round) === LISTED) break;
  }
  return rounds.map((round) => statement<KeyRequest>(db, REQUEST).get(campaign.settings.id, round)!);
}

export interface KeyTotal extends Pick<KeyRow, 'cap' | 'key' | 'resource' | 'spent'> {
  /** The windows in which it ended past its limit. */
  passed: number;
}

const TOTALS = `SELECT key, resource, total(spent_units) AS units, sum(spent_units > max_units) AS passed FROM caps
  WHERE campaign = ? AND cap = ? GROUP BY key, resource HAVING units > 0 ORDER BY passed DESC, units DESC, key LIMIT ${LISTED}`;

/** For each cap that has many windows, the keys that passed their limits or spent the most. It reads every window. */
export function keyTotalsOf(db: Database, { settings }: Campaign): KeyTotal[] {
  const renewing = settings.caps.filter((cap) => isTimed(cap) || (cap.per === null && settings.renewal));
  return renewing.flatMap(({ name: cap }) =>
    statement<Omit<KeyTotal, 'cap' | 'spent'> & { units: number }>(db, TOTALS)
      .all(settings.id, cap)
      .map(({ units, ...row }) => {
        const resource = settings.resources.findIndex(({ name }) => name === row.resource);
        return { ...row, cap, spent: amountsOf(settings, resource)(units) };
      }),
  );
}

export interface FlightRow extends KeyRow {
  flight: Flight | null;
  /** Null where it has none, and its aim is its limit. */
  min: string | null;
  /** What it has spent, as a share of its aim. */
  delivered: number;
  /** The share of its open time that has passed. Null where that has no end, or its window has not begun. */
  gone: number | null;
}

/** The keys with a flight or a minimum, those furthest behind their time first. */
export function flightsOf(db: Database, campaign: Campaign): FlightRow[] {
  const { settings, totals } = campaign;
  const lag = ({ gone, delivered }: FlightRow): number => (gone ?? 0) - delivered;
  return settings.caps
    .flatMap((cap) => {
      const only = cap.overrides.flatMap(({ key, min, flight }) => (flight || min > 0 ? key : []));
      const [text, now] = [amountsOf(settings, cap.resource), isTimed(cap) ? totals.time : totals.position];
      return (only.length > 0 ? rowsOf(db, campaign, cap, { only, limit: only.length }) : []).map((row): FlightRow => {
        const { min, max, flight } = overrideOf(cap, row.key)!;
        const span = spanOfKey(settings, cap, flight, { start: row.since, end: row.endsAt });
        const isKnown = span[1] < Infinity && (!isTimed(cap) || row.since !== null);
        const gone = isKnown ? openShare(settings, flight, span, [-Infinity, now!]) : NaN;
        const delivered = Number(row.spent) / (Number(text(min || max)) || 1);
        return { ...row, flight, min: min > 0 ? text(min) : null, delivered, gone: gone >= 0 ? gone : null };
      });
    })
    .sort((a, b) => lag(b) - lag(a));
}
