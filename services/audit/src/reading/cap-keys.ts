/** The keys of a cap in its present window, the fullest first. */
import { isOpen, overrideOf } from '@paceline/campaign';
import { goesByPeriod } from '@paceline/engine';
import type { Cap, Flight } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { latestWindow, slicesUpTo, statement, type StoredCampaign } from '../store/lookups.ts';

/** In units, or in grants. */
interface KeyUse {
  key: string;
  max: number;
  spent: number;
  held: number;
  /** Spent and held, as a share of the limit. A limit of 0 is full from the start. */
  fullness: number;
}

export interface KeyStanding extends KeyUse {
  /** Nothing, outside its flight. */
  remaining: number;
  endsAt: number | null;
  /** It has nothing left, or too little for the request that it last refused. */
  isBlocked: boolean;
}

export interface KeyFilter {
  limit: number;
  /** Only keys with this text in them. */
  text?: string | undefined;
  /** Only those with nothing left or too little for the request that they last refused, or only the others. */
  blocked?: boolean | undefined;
  /** Only these keys. */
  only?: readonly string[];
  /** Only those that have spent or hold something. */
  isUsed?: true;
  after?: Pick<KeyUse, 'fullness' | 'key'> | undefined;
}

export interface CapKeys {
  keys: KeyStanding[];
  startsAt: number | null;
}

export type Capped = Pick<StoredCampaign, 'key' | 'settings' | 'totals'>;

const FULLNESS = 'iif(max > 0, CAST(used AS REAL) / max, used + 1)';
const IS_BLOCKED = '(used >= max OR used + refused > max)';

/** Only the conditions that are asked for, since a search may try each on every key. */
function conditionsOf({ text, blocked, only, isUsed, after }: KeyFilter): string {
  return [
    text ? "key LIKE @pattern ESCAPE '\\'" : '',
    blocked === undefined ? '' : `${blocked ? '' : 'NOT'} ${IS_BLOCKED}`,
    only ? 'key IN (SELECT value FROM json_each(@only))' : '',
    isUsed ? 'used > 0' : '',
    after ? `(-${FULLNESS}, key) > (-@fullness, @key)` : '',
  ]
    .map((condition) => condition && `${condition} AND`)
    .join(' ');
}

const SPAN = '(SELECT campaign, @window AS number, key, spent, held, refused FROM span_totals WHERE cap = @cap)';
/** For a span whose oldest slices have run out since the last command. `refused` is that of each key's latest slice. */
const SLID = `(SELECT campaign, @window AS number, key, sum(spent) AS spent, sum(held) AS held, refused, max(number)
  FROM cap_totals WHERE campaign = @campaign AND number IN (SELECT value FROM json_each(@slices)) GROUP BY key)`;

/** Keys with the usual limit come in the order of an index. Those with their own are each looked up. */
function selectOf(filter: KeyFilter, totals: string): string {
  const select = `SELECT key, max, spent, held, ${FULLNESS} AS fullness, ${IS_BLOCKED} AS isBlocked`;
  const where = `WHERE ${conditionsOf(filter)}`;
  return `WITH named AS MATERIALIZED (
      SELECT value ->> 0 AS key, value ->> 1 AS max, value ->> 2 AS number, value ->> 3 AS isShut FROM json_each(@named))
    SELECT * FROM (${select} FROM (
        SELECT key, @max AS max, spent, held, spent + held AS used, min(refused, @largest) AS refused FROM ${totals}
        WHERE campaign = @campaign AND number = @window AND spent + held BETWEEN @least AND @most)
      ${where} used + refused > 0 AND key NOT IN (SELECT key FROM named) ORDER BY used DESC, key LIMIT @limit)
    UNION ALL ${select} FROM (
        SELECT n.key, max, coalesce(spent, 0) AS spent, coalesce(held, 0) AS held, coalesce(spent + held, 0) AS used,
          iif(isShut, max + 1, coalesce(refused, 0)) AS refused
        FROM named n LEFT JOIN ${totals} k ON k.campaign = @campaign AND k.number = n.number AND k.key = n.key)
      ${where} TRUE
    ORDER BY fullness DESC, key LIMIT @limit`;
}

/** A key that has been neither used nor refused is listed only if the cap names it. `campaign` is at the present. */
export function capKeys(db: Database, campaign: Capped, cap: Cap, filter: KeyFilter): CapKeys {
  const { settings, totals } = campaign;
  const { limit, text = '', after } = filter;
  const latest = latestWindow(db, campaign.key, cap.name);
  // A window gives way to the next only when a command comes.
  const isLive = totals.status === 'running' || totals.status === 'paused';
  const isOver = (end: number | null): boolean => isLive && end !== null && totals.time! >= end;
  const window = cap.sliding || (latest && isOver(latest.until)) ? undefined : latest;
  const slices = cap.sliding && latest ? slicesUpTo(db, campaign.key, latest.number) : [];
  const live = slices.filter(({ end }) => !isOver(end + cap.perMs!)).map(({ number }) => number);
  const source = !cap.sliding ? 'cap_totals' : latest && live.length === slices.length ? SPAN : SLID;
  const number = cap.sliding ? 0 : (window?.number ?? null);
  const ofFlights = goesByPeriod(cap) ? latestWindow(db, campaign.key, cap.name, true) : undefined;
  const isShut = (flight: Flight | null): boolean =>
    totals.time !== null && !isOpen(flight, settings.horizon.timeZone!, totals.time);
  const own = cap.by.length > 0 ? cap.overrides : [{ key: '', max: cap.max, flight: null }];
  const named = own.map(({ key, max, flight }) => [key, max, (flight && ofFlights?.number) ?? number, isShut(flight)]);
  // No request is refused by a key with more left than a grant can take, so a search for the blocked ends there.
  const largest = settings.resources[cap.resource]?.maxCost ?? 1;
  const uses = statement<KeyUse & { isBlocked: number }>(db, selectOf(filter, source)).all({
    ...{ campaign: campaign.key, window: number, max: cap.max, limit, ...after },
    named: JSON.stringify(named),
    only: JSON.stringify(filter.only ?? []),
    slices: JSON.stringify(live),
    cap: cap.name,
    ...{ largest, least: filter.blocked ? cap.max - largest : 0 },
    most: after ? after.fullness * Math.max(1, cap.max) + 1 : Infinity,
    pattern: `%${text.replace(/[\\%_]/g, '\\$&')}%`,
  });
  const startsAt = window?.since ?? null;
  const windowEnd = startsAt === null ? Infinity : (window!.until ?? settings.horizon.edges.at(-1)!);
  const keys = uses.map((use) => {
    const flight = overrideOf(cap, use.key)?.flight ?? null;
    const end = Math.min(flight && ofFlights ? Infinity : windowEnd, flight?.end ?? Infinity);
    const remaining = isShut(flight) ? 0 : Math.max(0, use.max - use.spent - use.held);
    return { ...use, remaining, isBlocked: use.isBlocked === 1, endsAt: end < Infinity ? end : null };
  });
  return { keys, startsAt };
}
