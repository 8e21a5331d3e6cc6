/** commands.avro: a run's commands. Only an `upgrade` among them says under which version they run. */
import type { Command } from '@paceline/schemas';
import { ContainerWriter, type Contents, readContainer } from './container-file.ts';

const COMMANDS: Contents = { name: 'Command', since: 1 };

export class CommandFileWriter extends ContainerWriter<Command> {
  constructor(path: string) {
    super(path, COMMANDS);
  }
}

export function readCommandFile(path: string, onProgress?: (share: number) => void): AsyncGenerator<Command[]> {
  return readContainer(path, COMMANDS, onProgress);
}
