/** Resolves the keys of a campaign file that say how it chooses and learns. */
import { quote, suggest } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { checkName } from './checks.ts';
import type { CampaignDocument } from './document.ts';
import { traitsOf } from './feedback.ts';
import { VOID } from './limits.ts';
import { SettingsError } from './settings-error.ts';

type Known = Pick<Settings, 'actions' | 'retired' | 'resources'>;

function resolveFallback(document: CampaignDocument, { actions, retired }: Known): string | null {
  if (document.fallback === undefined) return null;
  const [name, path, names] = [String(document.fallback), ['fallback'], actions.map((action) => action.name)];
  checkName(name, path);
  if (traitsOf(document).bids) throw new SettingsError(path, 'an auction has only its bid; leave it out');
  if (name === VOID)
    throw new SettingsError(path, `must be an action, since "${VOID}" is doing nothing; or leave it out`);
  if (retired.includes(name)) throw new SettingsError(path, `${quote(name)} is retired; name another action, or none`);
  if (names.length === 0 || names.includes(name)) return name;
  throw new SettingsError(path, `unknown action ${quote(name)}; ${suggest(name, names)}`);
}

export function resolveLearning(document: CampaignDocument, known: Known): Pick<Settings, 'fallback'> {
  return { fallback: resolveFallback(document, known) };
}

/** A request that offers the fallback is served with some action, so void is no choice. */
export function offersFallback({ fallback }: Settings, offered: readonly { action: string }[]): boolean {
  return fallback !== null && offered.some(({ action }) => action === fallback);
}
