/** Turns what an admin's form posts into a command. */
import { CHANGE_FIELDS } from '@paceline/console/serving';
import { commandOf } from '@paceline/client';
import { tidyDocument } from '@paceline/importers/documents';
import { InputError, quote } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import type { Received } from './api/bodies.ts';
import { problem } from './problems.ts';

type Field = (typeof CHANGE_FIELDS)[number];

function read(fields: URLSearchParams): Command {
  const unknown = [...fields.keys()].find((name) => !(CHANGE_FIELDS as readonly string[]).includes(name));
  if (unknown !== undefined) throw new InputError(`the form has the unknown field ${quote(unknown)}`);
  const hidden = (name: Field): string => decodeURIComponent(fields.get(name) ?? '');
  const [type, campaign] = [hidden('type'), hidden('campaign')];
  const given = { id: hidden('id') || undefined, note: fields.get('note') || undefined };
  if (type === 'pause' || type === 'resume') return commandOf(type, campaign, given);
  if (type !== 'revise') throw new InputError('a form may pause, resume or revise');
  const resources = { [hidden('resource')]: { budget: fields.get('budget') ?? '' } };
  return commandOf(
    type,
    campaign,
    given,
    tidyDocument({ resources, ...(fields.has('thisPeriodOnly') && { thisPeriodOnly: true }) }),
  );
}

export function commandOfForm({ text, mediaType }: Received): Command {
  if (mediaType !== 'application/x-www-form-urlencoded') throw problem('wrong-type', 'this address takes a form');
  try {
    return read(new URLSearchParams(text));
  } catch (error) {
    throw error instanceof InputError || error instanceof URIError ? problem('malformed', error.message) : error;
  }
}
