/** Commands as records, and how to tell their answers among everybody's. */
import { LIMITS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { NewRecord } from '@paceline/runtime';
import { type Answer, type Command, commandCodec, peekCommand } from '@paceline/schemas';
import { RejectedError } from './errors.ts';

/** UTF-8 cannot hold half a surrogate pair. */
function wellFormed(name: string): string {
  return name.replace(/\p{Surrogate}/gu, '\ufffd');
}

/** A name as the ledger gives it back: cut short if it is far too long. */
function echoed(name: string): string {
  return wellFormed(name.slice(0, 2 * LIMITS.nameLength));
}

/** The ring rejects an oversized command from its first bytes, so the rest, which a broker might refuse, is left off. */
export function recordOf(command: Command): NewRecord & { key: string } {
  const value = commandCodec.encode({ ...command, campaign: wellFormed(command.campaign), id: wellFormed(command.id) });
  const key = echoed(command.campaign);
  return { key, value: value.length > LIMITS.commandBytes ? value.subarray(0, LIMITS.commandBytes + 1) : value };
}

export function keyOfAnswer({ command, campaign, id }: Pick<Answer, 'command' | 'campaign' | 'id'>): string {
  return `${command} ${campaign.length} ${campaign}${id}`;
}

/** The key that the command's answer will have. */
export function keyOfCommand(command: Command, { value }: NewRecord): string {
  const { type, campaign, id } = value.length > LIMITS.commandBytes ? peekCommand(value) : command;
  return keyOfAnswer({ command: type, campaign: echoed(campaign), id: echoed(id) });
}

/** The others are answered only if they are rejected. */
export function isAlwaysAnswered({ type, id }: Command): boolean {
  return type !== 'outcome' && (type !== 'tick' || id !== '');
}

export function describe({ type, campaign, id }: { type: string; campaign: string; id: string }): string {
  return `${type} ${quote(id)} of campaign ${quote(campaign)}`;
}

export function rejection(command: Parameters<typeof describe>[0], code: string, detail: string): RejectedError {
  const message = `${describe(command)} was rejected (${code}): ${detail}`;
  return new RejectedError(message, command.campaign, command.id, code);
}

export function rejectionIn({ command: type, campaign, id, code, detail }: Answer): RejectedError | null {
  return code === null ? null : rejection({ type, campaign, id }, code, detail ?? '');
}
