/** Turns whatever is on the commands topic into a command. What cannot be read becomes a `malformed` one. */
import { LIMITS, mostBytesOf } from '@paceline/campaign';
import { type Command, command, commandCodec, peekCommand, type Version } from '@paceline/schemas';

interface CommandRecord {
  /** When the log appended it. */
  timestamp: number | null;
  value: Buffer;
}

export interface Arrival {
  timestamp: number | null;
  command: Command;
  /** The wire version that it was written in, or 1 if that is not known. */
  asked: Version;
  /** It was past the size limit, so only its type, campaign and id were read. */
  oversized: boolean;
}

export function decodeCommand({ timestamp, value }: CommandRecord): Arrival {
  const oversized = value.length > LIMITS.commandBytes && value.length > mostBytesOf(peekCommand(value).type);
  let asked: Version = 1;
  try {
    asked = commandCodec.headers.versionOf(value);
    return { timestamp, asked, oversized, command: oversized ? peekCommand(value) : commandCodec.decode(value) };
  } catch (error) {
    const { campaign, id } = peekCommand(value);
    const note = `the record is not a command: ${(error as Error).message}`;
    return { timestamp, asked, oversized, command: command('malformed', campaign, { id, note }) };
  }
}
