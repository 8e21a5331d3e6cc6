import { readCommandFile } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';

/** All of a commands.avro. */
export async function commandsIn(path: string): Promise<Command[]> {
  const commands = [];
  for await (const batch of readCommandFile(path)) commands.push(...batch);
  return commands;
}
