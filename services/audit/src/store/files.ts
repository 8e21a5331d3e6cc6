/** A campaign's file as its revisions have left it. Only the latest is kept, since the controls have each change. */
import { type CampaignDocument, patchDocument, type Revision } from '@paceline/campaign';

export interface StoredFile {
  standing: CampaignDocument;
  /** Takes its place in one period, after a revision for that period only. */
  temporary?: { period: number; document: CampaignDocument };
}

export function fileIn({ standing, temporary }: StoredFile, period: number): CampaignDocument {
  return temporary?.period === period ? temporary.document : standing;
}

export function openedFile(id: string, json: string): StoredFile {
  return { standing: { id, ...(JSON.parse(json) as object) } as CampaignDocument };
}

export function revisedFile(file: StoredFile, json: string, period: number): StoredFile {
  const changes = JSON.parse(json) as Revision;
  const before = fileIn(file, period);
  const document = patchDocument(before, changes);
  if (!changes.thisPeriodOnly && before === file.standing) return { standing: document };
  const standing = changes.thisPeriodOnly ? file.standing : patchDocument(file.standing, changes);
  return { standing, temporary: { period, document } };
}
