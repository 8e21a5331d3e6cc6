/** Resolves the keys of a campaign file that say how it chooses and learns. */
import { quote, suggest } from '@paceline/messages';
import type { Choice, Settings } from '@paceline/schemas';
import { actionsNamed } from './actions.ts';
import { checkDistinctNames, checkName, namesOf } from './checks.ts';
import type { CampaignDocument } from './document.ts';
import { traitsOf } from './feedback.ts';
import { LIMITS, VOID } from './limits.ts';
import { SettingsError } from './settings-error.ts';

type Known = Pick<Settings, 'actions' | 'retired' | 'resources'>;

function resolveFallback(document: CampaignDocument, { actions, retired }: Known): string | null {
  if (document.fallback === undefined) return null;
  const [name, path, names] = [String(document.fallback), ['fallback'], actionsNamed(actions)];
  checkName(name, path);
  if (traitsOf(document).bids) throw new SettingsError(path, 'an auction has only its bid; leave it out');
  if (name === VOID)
    throw new SettingsError(path, `must be an action, since "${VOID}" is doing nothing; or leave it out`);
  if (retired.includes(name)) throw new SettingsError(path, `${quote(name)} is retired; name another action, or none`);
  if (names.size === 0 || names.has(name)) return name;
  throw new SettingsError(path, `unknown action ${quote(name)}; ${suggest(name, [...names.keys()])}`);
}

function resolveLearnFrom(document: CampaignDocument, { actions, resources }: Known): string[] {
  const [names, path] = [namesOf(document.learnFrom), ['learnFrom']];
  if (names.length > 0 && !traitsOf(document).learnsRewards) {
    throw new SettingsError(
      path,
      `needs bandit or full feedback, since a request states its worth with ${document.feedback} feedback`,
    );
  }
  if (names.length > LIMITS.contextValues)
    throw new SettingsError(path, `has over ${LIMITS.contextValues} names; keep fewer`);
  checkDistinctNames(names, path);
  if (names.length * actions.length * (resources.length + 1) <= LIMITS.contextEffects) return names;
  throw new SettingsError(path, `names × actions × (resources + 1) is over ${LIMITS.contextEffects}; use fewer`);
}

export function resolveLearning(
  document: CampaignDocument,
  known: Known,
): Pick<Settings, 'fallback' | 'learnFrom' | 'firstPrice'> {
  if (document.auction && !traitsOf(document).bids) throw new SettingsError(['auction'], 'needs feedback: auction');
  return {
    fallback: resolveFallback(document, known),
    learnFrom: resolveLearnFrom(document, known),
    firstPrice: document.auction === 'first-price',
  };
}

/** A request that offers the fallback is served with some action, so void is no choice. */
export function offersFallback({ fallback }: Settings, offered: readonly { action: string }[]): boolean {
  return fallback !== null && offered.some(({ action }) => action === fallback);
}

/** A request that is not paced is refused only by the campaign's state, a budget or a cap. */
export function isPaced({ conditions }: Pick<Choice, 'conditions'>): boolean {
  return conditions?.paced !== false;
}
