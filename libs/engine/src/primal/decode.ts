/** Turns whatever is on the commands topic into a command. What cannot be read becomes a `malformed` one. */
import { LIMITS } from '@paceline/campaign';
import { command, type Command, commandCodec, peekCommand } from '@paceline/schemas';

export interface Arrival {
  offset: number;
  timestamp: number | null;
  command: Command;
  /** It was past the size limit, so only its type, campaign and id were read. */
  oversized: boolean;
}

export function decodeCommand({
  offset,
  timestamp,
  value,
}: {
  offset: number;
  timestamp: number | null;
  value: Buffer;
}): Arrival {
  const oversized = value.length > LIMITS.commandBytes;
  try {
    return { offset, timestamp, oversized, command: oversized ? peekCommand(value) : commandCodec.decode(value) };
  } catch (error) {
    const { campaign, id } = peekCommand(value);
    const note = `the record is not a command: ${(error as Error).message}`;
    return { offset, timestamp, oversized, command: command('malformed', campaign, { id, note }) };
  }
}
