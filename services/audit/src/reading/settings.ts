/** A campaign's file as it now stands. */
import type { CampaignDocument } from '@paceline/campaign';
import type { Database } from '../store/database.ts';
import { fileIn, type StoredFile } from '../store/files.ts';
import { type StoredCampaign, storedFile } from '../store/lookups.ts';

/** Null where the audit lacks it. The retired key `rules` is dropped, so that the file can be opened again. */
export function presentFile(db: Database, { key, totals, settings }: StoredCampaign): CampaignDocument | null {
  const stored = storedFile(db, key);
  if (!stored) return null;
  const { rules: _, ...file }: CampaignDocument & { rules?: unknown } = fileIn(
    stored,
    totals.period?.number ?? 1,
    settings,
  );
  return file;
}

/** What the next period returns to. Null unless a revision for this period only is in force. */
export function laterFile(
  db: Database,
  { key, totals }: Pick<StoredCampaign, 'key' | 'totals'>,
): Omit<StoredFile, 'temporary'> | null {
  const stored = storedFile(db, key);
  return stored?.temporary && stored.temporary.period === totals.period?.number ? stored : null;
}
