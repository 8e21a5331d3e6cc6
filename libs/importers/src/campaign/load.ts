/** Reads campaign files and revisions into self-contained JSON. */
import {
  type CampaignDocument,
  campaignShape,
  checkShape,
  LIMITS,
  type LoadedCampaign,
  resolveSettings,
  type Revision,
  revisionShape,
  ROLES,
  SettingsError,
} from '@paceline/campaign';
import { suggest } from '@paceline/messages';
import type { Warn } from '../bad-row.ts';
import { COMMAND_OVERHEAD_BYTES } from '../limits.ts';
import { TRACE_ROLES } from '../options/trace-columns.ts';
import { contextNamesOf } from './columns.ts';
import { Draft } from './draft.ts';
import { inlinePlans } from './plans.ts';

function resolve(document: CampaignDocument): LoadedCampaign {
  const context = contextNamesOf(document);
  const known = [...new Set([...ROLES, ...Object.keys(document.resources), 'context', ...context]), ...TRACE_ROLES];
  const unknown = Object.keys(document.columns ?? {}).find((role) => !known.includes(role));
  if (unknown !== undefined) throw new SettingsError(['columns', unknown], `unknown key; ${suggest(unknown, known)}`);
  const settings = resolveSettings(document);
  if (context.length > LIMITS.contextValues)
    throw new SettingsError(['columns', 'context'], `has over ${LIMITS.contextValues} names; keep fewer`);
  if (Buffer.byteLength(JSON.stringify(document)) <= LIMITS.settingsBytes - COMMAND_OVERHEAD_BYTES)
    return { document, settings };
  throw new SettingsError(
    [],
    'with its plans, the campaign is over the 4 MiB of one command; use fewer slots, overrides or digits',
  );
}

async function finish(draft: Draft, warn: Warn): Promise<LoadedCampaign> {
  const document = draft.check(() => checkShape(campaignShape, draft.value));
  await inlinePlans(document, draft, { campaign: document, warn });
  return draft.check(() => resolve(document));
}

/** Reads a campaign file, applies each `KEY=VALUE` and inlines its plan files. */
export async function loadCampaign(path: string, sets: readonly string[] = [], warn: Warn): Promise<LoadedCampaign> {
  return finish(await Draft.read(path, sets), warn);
}

/** The changes of a revise command. Whether they suit the campaign is the primal's to say. */
export async function loadRevision(
  path: string | undefined,
  sets: readonly string[] = [],
  warn: Warn,
): Promise<Revision> {
  const draft = path === undefined ? new Draft({}, sets) : await Draft.read(path, sets);
  const revision = draft.check(() => checkShape(revisionShape, draft.value));
  if (Object.keys(revision).length === 0) {
    throw new SettingsError([], 'the revision changes nothing; give a change, such as --set resources.usd.budget=300');
  }
  await inlinePlans(revision, draft, { warn });
  return revision;
}

/** A checked copy of a document, with each `KEY=VALUE` applied and its plan files inlined. */
export async function applySets(
  document: CampaignDocument,
  sets: readonly string[],
  warn: Warn,
): Promise<CampaignDocument> {
  return (await finish(new Draft(document, sets), warn)).document;
}
