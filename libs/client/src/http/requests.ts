/** Commands as HTTP requests. */
import type { Command } from '@paceline/schemas';
import type { Rejection } from '../results.ts';
import { wellFormed } from '../wire.ts';

export interface HttpRequest {
  method: 'GET' | 'POST';
  path: string;
  body?: string;
}

/** These travel in batches. */
export function isBatched({ type }: Command): boolean {
  return type === 'request' || type === 'outcome' || type === 'lease';
}

/** JSON has no NaN or Infinity, so they are rejected here, with the codes that the ledger would give. */
export function nonFiniteRejection({ campaign, id, reward, options, context }: Command): Rejection | null {
  const isNonFinite = (value: unknown): boolean => typeof value === 'number' && !Number.isFinite(value);
  if (isNonFinite(reward) || options?.some((option) => isNonFinite(option.reward))) {
    return { campaign, id, code: 'bad-reward', detail: 'a reward must be finite' };
  }
  const isBad = context !== null && Object.values(context).some(isNonFinite);
  return isBad ? { campaign, id, code: 'bad-context', detail: "a context's numbers must be finite" } : null;
}

export function bodyOf(command: Command): string {
  const { type, campaign, time, at, settings, sync, ...fields } = command;
  const dateOf = (ms: number | null): Date | null => (ms === null ? null : new Date(ms));
  if (sync) return JSON.stringify({ campaign, time: dateOf(time), ...sync });
  const line = { ...fields, type: isBatched(command) ? type : null, time: dateOf(time), at: dateOf(at) };
  const text = JSON.stringify(line, (_, value: unknown) => value ?? undefined);
  // A null among the settings removes a key, so they go as they are.
  return settings === null ? text : `${text.slice(0, -1)},"settings":${settings}}`;
}

/** `bodies` are those of the command and of any that are batched with it. */
export function requestOf(command: Command, bodies: readonly string[]): HttpRequest {
  const { type, campaign, id, context } = command;
  if (type === 'lease')
    return { method: 'POST', path: `v1/leases/${encodeURIComponent(id)}/sync`, body: `[${bodies.join()}]` };
  const at = `v1/campaigns/${encodeURIComponent(wellFormed(campaign))}`;
  if (isBatched(command)) return { method: 'POST', path: `${at}/commands`, body: `[${bodies.join()}]` };
  if (type !== 'balance')
    return { method: 'POST', path: type === 'open' ? 'v1/campaigns' : `${at}/${type}`, body: bodies[0]! };
  const query = new URLSearchParams(
    Object.entries(context ?? {}).flatMap(([name, value]) =>
      [value].flat().map((each): [string, string] => [name, String(each)]),
    ),
  );
  return { method: 'GET', path: `${at}/balance?${query.toString()}` };
}
