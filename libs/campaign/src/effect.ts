/** Refuses the parts of a revision that would do nothing, since whoever sent them expects something. */
import { quote } from '@paceline/messages';
import type { CampaignDocument, Revision } from './document.ts';
import { SettingsError } from './settings-error.ts';

const NO_REMOVAL = 'a revision cannot remove an action; leave it out of the "actions" of each request instead';

function namesIn(actions: CampaignDocument['actions'] = []): string[] {
  return Array.isArray(actions) ? actions.map(String) : Object.keys(actions);
}

/** Stating all the actions again is harmless. Stating some of them, and no new one, reads as dropping the rest. */
function checkActions(document: CampaignDocument, actions: NonNullable<Revision['actions']>): void {
  const [known, stated] = [new Set(namesIn(document.actions)), new Set(namesIn(actions))];
  const nulled = Object.entries(actions).find(([name, action]) => action === null && known.has(name));
  if (nulled) throw new SettingsError(['actions', nulled[0]], `${NO_REMOVAL}, or write {} to keep it`);
  const omitted = [...known].find((name) => !stated.has(name));
  if (omitted !== undefined && [...stated].every((name) => known.has(name))) {
    throw new SettingsError(['actions'], `adds nothing and omits ${quote(omitted)}, but ${NO_REMOVAL}`);
  }
}

export function checkEffect(document: CampaignDocument, { resources, horizon, actions }: Revision): void {
  const parts: [path: string[], part: object | undefined][] = [
    [['resources'], resources],
    ...Object.entries(resources ?? {}).map(([name, part]): [string[], object] => [['resources', name], part]),
    [['horizon'], horizon],
  ];
  const empty = parts.find(([, part]) => part && Object.keys(part).length === 0);
  if (empty) throw new SettingsError(empty[0], 'is empty, so it changes nothing; give a key, or leave it out');
  if (actions) checkActions(document, actions);
}
