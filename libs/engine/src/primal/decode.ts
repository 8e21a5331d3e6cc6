/** Turns whatever is on the commands topic into a command. What cannot be read becomes a `malformed` one. */
import { LIMITS } from '@paceline/campaign';
import {
  type Command,
  command,
  commandCodec,
  LATEST_VERSION,
  peekCommand,
  UnknownSchemaError,
  type Version,
} from '@paceline/schemas';
import { rulesOf } from '../versions.ts';
import { checkForPartition } from './fields.ts';

interface CommandRecord {
  /** When the log appended it. */
  timestamp: number | null;
  value: Buffer;
}

export interface Arrival {
  timestamp: number | null;
  command: Command;
  /** The version that it was written in, or 1 if the partition does not know that one. */
  version: Version;
  /** It was past the size limit, so only its type, campaign and id were read. */
  oversized: boolean;
}

function read({ timestamp, value }: CommandRecord, newest: Version): Arrival {
  const oversized = value.length > LIMITS.commandBytes;
  let version: Version = 1;
  try {
    version = commandCodec.headers.versionOf(value, newest);
    return { timestamp, version, oversized, command: oversized ? peekCommand(value) : commandCodec.decode(value) };
  } catch (error) {
    const { campaign, id } = peekCommand(value, newest);
    const why = error instanceof UnknownSchemaError ? rulesOf(newest).unknownSchema(error) : (error as Error).message;
    const note = `the record is not a command: ${why}`;
    return { timestamp, version, oversized, command: command('malformed', campaign, { id, note }) };
  }
}

/**
 * Reads a record as a partition at that version does. One from a later version is as unreadable as it was to the
 * release that first rejected it, unless it is the upgrade to that version.
 */
export function decodeCommand(record: CommandRecord, version: Version): Arrival {
  const arrival = read(record, version);
  if (arrival.command.type !== 'malformed' || version === LATEST_VERSION) return arrival;
  const newer = read(record, LATEST_VERSION);
  return newer.command.type === 'upgrade' && !newer.oversized && !checkForPartition(newer.command) ? newer : arrival;
}
