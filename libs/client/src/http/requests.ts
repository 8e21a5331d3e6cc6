/** Commands as HTTP requests. */
import type { Command } from '@paceline/schemas';

export interface HttpRequest {
  method: 'GET' | 'POST';
  path: string;
  body?: string;
}

/** These travel in batches. */
export function isBatched({ type }: Command): boolean {
  return type === 'request' || type === 'outcome';
}

/** JSON would turn a number that is not finite into null, which means that none was given. */
function stated(_: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : (value ?? undefined);
}

export function bodyOf(command: Command): string {
  const { type, campaign: _, time, settings, ...fields } = command;
  const line = { ...fields, type: isBatched(command) ? type : null, time: time === null ? null : new Date(time) };
  const text = JSON.stringify(line, stated);
  // A null among the settings removes a key, so they go as they are.
  return settings === null ? text : `${text.slice(0, -1)},"settings":${settings}}`;
}

/** `bodies` are those of the command and of any that are batched with it. */
export function requestOf(command: Command, bodies: readonly string[]): HttpRequest {
  const { type, campaign, context } = command;
  const at = `v1/campaigns/${encodeURIComponent(Buffer.from(campaign).toString())}`;
  if (isBatched(command)) return { method: 'POST', path: `${at}/commands`, body: `[${bodies.join()}]` };
  if (type !== 'balance')
    return { method: 'POST', path: type === 'open' ? 'v1/campaigns' : `${at}/${type}`, body: bodies[0]! };
  const query = new URLSearchParams(
    Object.entries(context ?? {}).map(([name, value]): [string, string] => [name, String(value)]),
  );
  return { method: 'GET', path: `${at}/balance?${query.toString()}` };
}
