/**
 * A campaign's file as its revisions have left it. Only the latest is kept, since the controls have each change.
 * A long list of overrides is left to the settings, so that a change of one key does not write them all again.
 */
import { type CampaignDocument, patchDocument, type Revision, restated, withOverrides } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

export interface StoredFile {
  standing: CampaignDocument;
  /** The caps whose overrides are left out. */
  abridged?: string[];
  /** Takes its place in one period, after a revision for that period only. */
  temporary?: { period: number; document: CampaignDocument };
}

const MOST_LISTED_BYTES = 16_384;

function keptIn({ standing, temporary }: StoredFile, period: number): CampaignDocument {
  return temporary?.period === period ? temporary.document : standing;
}

function without<File extends Pick<Revision, 'caps'>>(file: File, names: readonly string[] = []): File {
  return withOverrides(file, (name, overrides) => (names.includes(name) ? undefined : overrides));
}

function abridge(file: StoredFile): StoredFile {
  const { standing, temporary, abridged: before = [] } = file;
  const long = [standing, temporary?.document]
    .flatMap((document) => Object.entries(document?.caps ?? {}))
    .flatMap(([name, { overrides = {} }]) => (JSON.stringify(overrides).length > MOST_LISTED_BYTES ? name : []));
  if (long.length === 0) return file;
  const abridged = [...new Set([...before, ...long])];
  const shortened = temporary && { temporary: { ...temporary, document: without(temporary.document, abridged) } };
  return { standing: without(standing, abridged), ...shortened, abridged };
}

/** `settings` are those of the period. */
export function fileIn(file: StoredFile, period: number, settings: Settings): CampaignDocument {
  return withOverrides(keptIn(file, period), (name, overrides) => {
    const cap = file.abridged?.includes(name) && settings.caps.find((each) => each.name === name);
    return cap && cap.by.length > 0 ? restated(settings, cap, cap.overrides) : overrides;
  });
}

export function openedFile(id: string, json: string): StoredFile {
  return abridge({ standing: { id, ...(JSON.parse(json) as object) } as CampaignDocument });
}

export function revisedFile({ abridged, ...file }: StoredFile, json: string, period: number): StoredFile {
  const changes = without(JSON.parse(json) as Revision, abridged);
  const before = keptIn(file, period);
  const [document, kept] = [patchDocument(before, changes), abridged && { abridged }];
  if (!changes.thisPeriodOnly && before === file.standing) return abridge({ standing: document, ...kept });
  const standing = changes.thisPeriodOnly ? file.standing : patchDocument(file.standing, changes);
  return abridge({ standing, temporary: { period, document }, ...kept });
}
