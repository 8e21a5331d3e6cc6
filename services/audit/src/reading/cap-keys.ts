/** The keys of a cap in its present window, the fullest first. */
import type { Cap } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { latestWindow, statement, type StoredCampaign } from '../store/lookups.ts';

/** In units, or in grants. */
export interface KeyUse {
  key: string;
  max: number;
  spent: number;
  held: number;
  /** Spent and held, as a share of the limit. A limit of 0 is full from the start. */
  fullness: number;
}

export interface KeyFilter {
  limit: number;
  /** Only keys with this text in them. */
  text?: string | undefined;
  /** Only those with nothing left or too little for the request that they last refused, or only the others. */
  blocked?: boolean | undefined;
  /** Only those that have spent or hold something. */
  isUsed?: true;
  after?: Pick<KeyUse, 'fullness' | 'key'> | undefined;
}

export interface CapKeys {
  keys: KeyUse[];
  startsAt: number | null;
  endsAt: number | null;
}

export type Capped = Pick<StoredCampaign, 'key' | 'settings' | 'totals'>;

const FULLNESS = 'iif(max > 0, CAST(used AS REAL) / max, used + 1)';

/** Only the conditions that are asked for, since a search may try each on every key. */
function conditionsOf({ text, blocked, isUsed, after }: KeyFilter): string {
  return [
    text ? "key LIKE @pattern ESCAPE '\\'" : '',
    blocked === undefined ? '' : `${blocked ? '' : 'NOT'} (used >= max OR used + refused > max)`,
    isUsed ? 'used > 0' : '',
    after ? `(-${FULLNESS}, key) > (-@fullness, @key)` : '',
  ]
    .map((condition) => condition && `${condition} AND`)
    .join(' ');
}

/** Keys with the usual limit come in the order of an index. Those with their own are each looked up. */
function selectOf(filter: KeyFilter): string {
  const select = `SELECT key, max, spent, held, ${FULLNESS} AS fullness`;
  const where = `WHERE ${conditionsOf(filter)}`;
  return `WITH named AS MATERIALIZED (SELECT key, value AS max FROM json_each(@named))
    SELECT * FROM (${select} FROM (
        SELECT key, @max AS max, spent, held, spent + held AS used, refused FROM cap_totals
        WHERE campaign = @campaign AND number = @window AND spent + held <= @most)
      ${where} used + refused > 0 AND key NOT IN (SELECT key FROM named) ORDER BY used DESC, key LIMIT @limit)
    UNION ALL ${select} FROM (
        SELECT n.key, max, coalesce(spent, 0) AS spent, coalesce(held, 0) AS held, coalesce(spent + held, 0) AS used,
          coalesce(refused, 0) AS refused
        FROM named n LEFT JOIN cap_totals k ON k.campaign = @campaign AND k.number = @window AND k.key = n.key)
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
  const window = latest && isLive && latest.until !== null && totals.time! >= latest.until ? undefined : latest;
  const named = cap.by.length > 0 ? cap.overrides.map(({ key, max }) => [key, max]) : [['', cap.max]];
  const keys = statement<KeyUse>(db, selectOf(filter)).all({
    ...{ campaign: campaign.key, window: window?.number ?? null, max: cap.max, limit, ...after },
    named: JSON.stringify(Object.fromEntries(named)),
    most: after ? after.fullness * Math.max(1, cap.max) + 1 : Infinity,
    pattern: `%${text.replace(/[\\%_]/g, '\\$&')}%`,
  });
  const startsAt = window?.since ?? null;
  return { keys, startsAt, endsAt: startsAt === null ? null : (window!.until ?? settings.horizon.edges.at(-1)!) };
}
