/** The command that opens a campaign. */
import type { LoadedCampaign } from '@paceline/campaign';
import { command, type Command } from '@paceline/schemas';
import type { JsonObject } from '@paceline/schemas/json';
import type { Warn } from '../bad-row.ts';

/** These say how to read files. They are left out, so that the same data gives the same digest in any file format. */
const READING_KEYS = ['$schema', 'columns', 'format'];

export function settingsJson(document: JsonObject, live: boolean): string {
  const kept = Object.fromEntries(Object.entries(document).filter(([key]) => !READING_KEYS.includes(key)));
  return JSON.stringify(live ? kept : { ...kept, clock: kept.clock ?? 'event' });
}

/** Unless it is `live`, a campaign that names no clock runs on its commands' own times. */
export function openCommand({ document, settings }: LoadedCampaign, live: boolean): Command {
  return command('open', settings.id, { id: 'open', settings: settingsJson(document, live) });
}

/** Puts `open` before the first command of its campaign, unless that command is an open itself. */
export async function* withOpening(
  batches: AsyncIterable<Command[]>,
  open: Command,
  warn: Warn,
): AsyncGenerator<Command[]> {
  let first: Command | undefined;
  for await (const batch of batches) {
    const due = first === undefined;
    first ??= batch.find(({ campaign }) => campaign === open.campaign);
    if (due && first?.type === 'open' && first.settings !== open.settings) {
      warn(`the log opens ${open.campaign} itself, so its settings apply, and not the campaign file's or any --set`);
    }
    yield due && first && first.type !== 'open' ? batch.toSpliced(batch.indexOf(first), 0, open) : batch;
  }
  if (!first) yield [open];
}
