/** Turns rounds into the commands that a live client would have sent. */
import { traitsOf } from '@paceline/campaign';
import { type Command, command, type Settings } from '@paceline/schemas';
import type { Round } from './round-builder.ts';

/** A larger batch would survive a garbage collection, and moving it costs more than fewer batches save. */
export const BATCH_COMMANDS = 200;

function addCommands(
  batch: Command[],
  settings: Settings,
  id: string,
  { time, options: logged, context }: Round,
): void {
  const { retired } = settings;
  const options =
    retired.length === 0 || traitsOf(settings).bids ? logged : logged.filter(({ action }) => !retired.includes(action));
  const request = command('request', settings.id, { id, time, context });
  batch.push(request);
  const { request: states, holds } = traitsOf(settings);
  if (states === 'options') request.options = options;
  else if (states === 'value') request.reward = options[0]!.reward;
  else if (options.length < settings.actions.length)
    request.actions = options.map(({ action }) => ({ action, maxCost: {} }));
  if (!holds) return;
  const outcome = command('outcome', settings.id, { id, time });
  outcome.options = options;
  batch.push(outcome);
}

/** `noteOf` gives the note of the close, once the rounds have been read. */
export async function* commandsOf(
  open: Command,
  settings: Settings,
  rounds: AsyncIterable<Round[]>,
  noteOf: () => string | undefined,
): AsyncGenerator<Command[]> {
  let batch = [open];
  let count = 0;
  for await (const some of rounds) {
    for (const round of some) {
      addCommands(batch, settings, `r${++count}`, round);
      if (batch.length < BATCH_COMMANDS) continue;
      yield batch;
      batch = [];
    }
  }
  yield [...batch, command('close', settings.id, { id: 'close', note: noteOf() ?? null })];
}
