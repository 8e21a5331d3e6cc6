/** A run's commands.avro and entries.avro. */
import type { ArchivedRecord, Command } from '@paceline/schemas';
import { ContainerWriter, type Contents, readContainer, readWriter, type Writer } from './container-file.ts';
import type { LogRecord } from './log.ts';

const COMMANDS: Contents = { name: 'Command', since: 1 };
export const RECORDS: Contents = { name: 'ArchivedRecord', since: 2 };

export class CommandFileWriter extends ContainerWriter<Command> {
  /** `engine` is the one that decides them. */
  constructor(path: string, engine: string) {
    super(path, COMMANDS, engine);
  }
}

export function readCommandFile(path: string, onProgress?: (share: number) => void): AsyncGenerator<Command[]> {
  return readContainer(path, COMMANDS, onProgress);
}

/** The format of a commands.avro, and the engine that decided its commands. */
export function writerOf(path: string): Writer {
  return readWriter(path, COMMANDS);
}

/** Takes the records of the entries topic. */
export class EntriesFileWriter extends ContainerWriter<ArchivedRecord> {
  constructor(path: string) {
    super(path, RECORDS);
  }
}

export function readEntriesFile(path: string, onProgress?: (share: number) => void): AsyncGenerator<LogRecord[]> {
  return readContainer<ArchivedRecord>(path, RECORDS, onProgress);
}
