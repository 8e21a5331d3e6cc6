/** One page of a cap's keys, as the API gives it. */
import { type Capped, capKeys, type Database, type KeyFilter } from '@paceline/audit/reading';
import { formatUnits } from '@paceline/campaign';
import type { Cap } from '@paceline/schemas';

export interface CapPage {
  keys: (Record<'key' | 'max' | 'spent' | 'held' | 'remaining', string> & { endsAt: string | null })[];
  /** Where the next page begins. Null on the last. */
  next: NonNullable<KeyFilter['after']> | null;
}

export function capPage(db: Database, campaign: Capped, cap: Cap, filter: KeyFilter): CapPage {
  const { keys } = capKeys(db, campaign, cap, { ...filter, limit: filter.limit + 1 });
  const text = (units: number): string => formatUnits(units, campaign.settings.resources[cap.resource]?.decimals ?? 0);
  const last = keys.length > filter.limit ? keys.at(-2) : undefined;
  return {
    keys: keys.slice(0, filter.limit).map(({ key, max, spent, held, remaining, endsAt }) => ({
      ...{ key, max: text(max), spent: text(spent), held: text(held) },
      remaining: text(remaining),
      endsAt: endsAt === null ? null : new Date(endsAt).toISOString(),
    })),
    next: last ? { fullness: last.fullness, key: last.key } : null,
  };
}
