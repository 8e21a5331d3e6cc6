/** What an admin's form changes, as it stands, and whether somebody has got there first. */
import { type Database, iso, laterFile, latestChanges, statement } from '@paceline/audit/reading';
import { type CampaignDocument, formatUnits, parseUnits } from '@paceline/campaign';
import type { Cap } from '@paceline/schemas';
import { amountsOf, type Campaign } from './course.ts';
import { keyOf } from './keys.ts';
import { periodsOf } from './periods.ts';

/** A budget, or a key's limit. */
export interface Limit extends Record<'now' | 'spent' | 'held', string> {
  /** Such as "the usd budget". */
  name: string;
  isBudget: boolean;
  unit: string;
  decimals: number;
  /** What later periods have, if that is known to differ. */
  later: string | null;
  /** It comes on top of a budget. */
  carried: string | null;
  revision(amount: string): object;
}

function laterOf(stated: unknown, now: string, decimals: number): string | null {
  if (typeof stated !== 'string' && typeof stated !== 'number') return null;
  const later = formatUnits(parseUnits(String(stated), decimals), decimals);
  return later === now ? null : later;
}

export function budgetLimit(db: Database, campaign: Campaign, resource: number): Limit {
  const { name, decimals } = campaign.settings.resources[resource]!;
  const { budget, carried, spent, held } = periodsOf(db, campaign, Infinity)[0]!;
  const text = (amounts: number[]): string => amountsOf(campaign.settings, resource)(amounts[resource]!);
  return {
    ...{
      name: `the ${name} budget`,
      isBudget: true,
      unit: name,
      decimals,
      now: text(budget),
      spent: text(spent),
      held: text(held),
    },
    later: laterOf(laterFile(db, campaign)?.standing.resources[name]?.budget, text(budget), decimals),
    carried: carried[resource] === 0 ? null : text(carried),
    revision: (amount) => ({ resources: { [name]: { budget: amount } } }),
  };
}

function ownOf(map: unknown, name: string): unknown {
  return typeof map === 'object' && map && Object.hasOwn(map, name) ? map[name as keyof object] : undefined;
}

function statedMax({ caps }: CampaignDocument, cap: string, values: readonly string[]): unknown {
  const stated = ownOf(caps, cap);
  const own = values.reduce(ownOf, values.length > 0 ? ownOf(stated, 'overrides') : undefined);
  return (typeof own === 'object' ? ownOf(own, 'max') : own) ?? ownOf(stated, 'max');
}

/** The value of each name in the cap's `by`. Null if the cap could have no such key. */
export function valuesOfKey({ by }: Cap, key: string): string[] | null {
  if (by.length < 2) return by.length === 1 ? [key] : key === '' ? [] : null;
  try {
    const values = (JSON.parse(key) as unknown[]).map(String);
    return values.length === by.length && JSON.stringify(values) === key ? values : null;
  } catch {
    return null;
  }
}

export function keyLimit(db: Database, campaign: Campaign, cap: Cap, key: string): Limit {
  const { max: now, spent, held, resource } = keyOf(db, campaign, cap, key);
  const [values, file] = [valuesOfKey(cap, key)!, laterFile(db, campaign)];
  const { decimals = 0 } = campaign.settings.resources[cap.resource] ?? {};
  const stated = file && !file.abridged?.includes(cap.name) && statedMax(file.standing, cap.name, values);
  const nested = (amount: string): unknown =>
    values.reduceRight<unknown>((inner, value) => ({ [value]: inner }), amount);
  return {
    name: values.length > 0 ? `the limit of ${key} in ${cap.name}` : `the limit of ${cap.name}`,
    isBudget: false,
    ...{ unit: resource ?? 'grants', decimals, now, spent, held, later: laterOf(stated, now, decimals), carried: null },
    revision: (amount) => ({
      caps: { [cap.name]: values.length > 0 ? { overrides: nested(amount) } : { max: amount } },
    }),
  };
}

export interface LatestChange extends Record<'id' | 'actor' | 'detail', string | null> {
  step: number;
}

const ORIGIN = 'SELECT step, NULL AS id, NULL AS actor, NULL AS detail FROM origins WHERE campaign = ?';

/** A file that began at a checkpoint may have none, and then has only that checkpoint's step. */
export function latestChange(db: Database, { key }: Campaign): LatestChange {
  const [latest] = latestChanges<LatestChange>(db, key, 'step, id, actor, detail', 1, "type <> 'adjust'");
  return latest ?? statement<LatestChange>(db, ORIGIN).get(key)!;
}

export function isTakenSince(db: Database, { key }: Campaign, step: number, id: string): boolean {
  return (
    statement(db, 'SELECT 1 FROM controls WHERE campaign = ? AND step > ? AND id = ?').get(key, step, id) !== undefined
  );
}

export interface Change extends Record<'time' | 'actor' | 'note' | 'detail', string | null> {
  round: number;
  type: string;
}

const CHANGE = `${iso('time')} AS time, round, type, actor, note, iif(type = 'open', NULL, substr(detail, 1, 300)) AS detail`;

/** Latest first. */
export function changesOf(db: Database, { key }: Campaign, most: number): Change[] {
  return latestChanges(db, key, CHANGE, most);
}
