/** Refuses the parts of a revision that would do nothing, since whoever sent them expects something. */
import { quote, suggest } from '@paceline/messages';
import { listActions, retiredIn } from './actions.ts';
import type { CampaignDocument, Revision } from './document.ts';
import { awaitsRewards, traitsOf } from './feedback.ts';
import { SettingsError } from './settings-error.ts';

const RETIRE = 'to stop granting an action, give it { retired: true }';

function namesIn(actions: CampaignDocument['actions']): string[] {
  return listActions(actions).map(([name]) => name);
}

/** Stating all the actions again is harmless. Stating some of them, and nothing new, reads as dropping the rest. */
function checkActions(document: CampaignDocument, actions: NonNullable<Revision['actions']>): void {
  const [known, stated] = [new Set(namesIn(document.actions)), new Set(namesIn(actions))];
  const given = Array.isArray(actions) ? [] : Object.entries(actions);
  const nulled = given.find(([name, action]) => action === null && known.has(name));
  if (nulled) throw new SettingsError(['actions', nulled[0]], `null does not remove it; ${RETIRE}`);
  const listsActions = known.size > retiredIn(document.actions).length;
  const stranger = given.find(([name, action]) => action?.retired !== undefined && !known.has(name));
  if (stranger && listsActions)
    throw new SettingsError(['actions', stranger[0]], `unknown action; ${suggest(stranger[0], [...known])}`);
  const changes = given.some(([, action]) => Object.keys(action ?? {}).length > 0);
  const omitted = [...known].find((name) => !stated.has(name));
  if (!changes && omitted !== undefined && [...stated].every((name) => known.has(name))) {
    throw new SettingsError(['actions'], `adds nothing and omits ${quote(omitted)}; ${RETIRE}`);
  }
}

function checkFeedback(
  document: CampaignDocument,
  { outcomeTimeout, onTimeout, rewardTimeout, onMissingReward }: Revision,
): void {
  const { holds } = traitsOf(document);
  const idle =
    (outcomeTimeout && !holds && 'outcomeTimeout') ||
    (onTimeout && !holds && 'onTimeout') ||
    (rewardTimeout && !awaitsRewards(document) && 'rewardTimeout') ||
    (onMissingReward && !awaitsRewards(document) && 'onMissingReward');
  if (idle) throw new SettingsError([idle], `has no effect with ${document.feedback} feedback; leave it out`);
}

function checkTemporary({ horizon }: CampaignDocument, { thisPeriodOnly, ...changes }: Revision): void {
  if (thisPeriodOnly === undefined) return;
  if (Object.keys(changes).length === 0) throw new SettingsError(['thisPeriodOnly'], 'comes with no change; give one');
  if (!thisPeriodOnly) return;
  if (horizon.every === undefined) throw new SettingsError(['thisPeriodOnly'], 'needs a campaign with horizon.every');
  const lasting = (['horizon', 'onTimeout', 'learnFrom'] as const).find((key) => changes[key] !== undefined);
  if (lasting) throw new SettingsError([lasting], 'cannot change for one period only; revise it apart');
}

export function refuseIdleChanges(document: CampaignDocument, revision: Revision): void {
  const { resources, horizon, actions, caps, labels, targets } = revision;
  type Part = [path: string[], part: object | null | undefined];
  const parts: Part[] = [
    ...Object.entries({ resources, caps }).flatMap(([key, named]): Part[] => [
      [[key], named],
      ...Object.entries(named ?? {}).map(([name, part]): Part => [[key, name], part as object | null]),
    ]),
    [['horizon'], horizon],
    [['labels'], labels],
    [['targets'], targets],
    [['targets', 'costPerReward'], targets?.costPerReward],
  ];
  const empty = parts.find(([, part]) => part && Object.keys(part).length === 0);
  if (empty) throw new SettingsError(empty[0], 'is empty, so it changes nothing; give a key, or leave it out');
  if (actions) checkActions(document, actions);
  if (revision.fallback === null && document.fallback === undefined)
    throw new SettingsError(['fallback'], 'is not there to remove');
  checkFeedback(document, revision);
  checkTemporary(document, revision);
}
