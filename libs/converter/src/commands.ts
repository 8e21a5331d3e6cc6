/** Lets this release decide afresh the commands of an older commands.avro. */
import type { Command } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';

function withoutRules(command: Command): Command {
  if (command.type !== 'open' || !command.settings?.includes('"rules"')) return command;
  try {
    const document: unknown = JSON.parse(command.settings);
    return isObject(document) ? { ...command, settings: JSON.stringify({ ...document, rules: undefined }) } : command;
  } catch {
    // It is rejected as it was then.
    return command;
  }
}

/** Leaves out what only chose between versions of the rules. */
export function asToday(commands: readonly Command[]): Command[] {
  return commands.filter(({ type }) => type !== 'upgrade').map(withoutRules);
}
