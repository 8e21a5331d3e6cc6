/** Commands as records. */
import { LIMITS, mostBytesOf } from '@paceline/campaign';
import type { NewRecord } from '@paceline/runtime';
import { type Command, commandCodec, LATEST_VERSION } from '@paceline/schemas';

/** UTF-8 cannot hold half a surrogate pair. */
export function wellFormed(name: string): string {
  return name.replace(/\p{Surrogate}/gu, '\ufffd');
}

/** The ring rejects an oversized command from its first bytes, so the rest, which a broker might refuse, is left off. */
export function recordOf(command: Command): NewRecord {
  const named = { ...command, campaign: wellFormed(command.campaign), id: wellFormed(command.id) };
  // A command is answered in its own version, and only the latest has a decision's limit.
  const value = commandCodec.encode(named, command.type === 'request' ? LATEST_VERSION : undefined);
  const key = wellFormed(command.campaign.slice(0, 2 * LIMITS.nameLength));
  const most = mostBytesOf(command.type);
  return { key, value: value.length > most ? value.subarray(0, most + 1) : value };
}
