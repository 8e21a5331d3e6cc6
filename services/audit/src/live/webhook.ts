/** Posts each alert to a URL, in order and at least once. The audit's own file remembers how far that has come. */
import { createHash } from 'node:crypto';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@paceline/messages';
import { Observable } from 'rxjs';
import type { Projection } from '../projection/projection.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import { iso, LATEST_SETTINGS } from '../store/views/sql.ts';

const LOOK_EVERY_MS = 250;
const ANSWER_MS = 10_000;
const RETRY_MS = { first: 500, most: 60_000 };
/** A new file raises all of history's alerts again. Those from over this long before its first webhook are not sent. */
const STALE_MS = 86_400_000;

const DELIVERED = "SELECT number, since FROM deliveries WHERE channel = 'webhook'";
const DELIVER = "INSERT INTO deliveries VALUES ('webhook', ?, ?)";
const NEXT = `SELECT a.number, a.scope, a.time < ? AND ${LATEST_SETTINGS} ->> 'clock' = 'broker' AS isStale,
    c.name AS campaign, ${iso('a.time')} AS time, a.kind, a.resource, a.cap, a.key, a.detail
  FROM alert_facts a JOIN openings c ON c.campaign = a.campaign WHERE a.number > ? ORDER BY a.number LIMIT 1`;

type Row = { number: number; scope: string; isStale: number | null; campaign: string };

export function checkWebhook(url: string): void {
  if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol)) {
    throw new InputError('--webhook must be an http or https URL');
  }
}

export function unsentAlerts(db: Database): number {
  const sql = `SELECT count(*) FROM alert_facts WHERE number > coalesce((SELECT number FROM (${DELIVERED})), 0)`;
  return statement<number>(db, sql).pluck().get()!;
}

/** Gives why it failed, or null. That never holds the URL, whose path is often the secret. */
async function post(address: string, body: object, stop: AbortSignal): Promise<string | null> {
  const url = new URL(address);
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (url.username || url.password) {
    headers.authorization = `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`;
    url.username = url.password = '';
  }
  const abort = new AbortController();
  const giveUp = (): void => abort.abort();
  const deadline = setTimeout(giveUp, ANSWER_MS);
  stop.addEventListener('abort', giveUp);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: abort.signal,
    });
    await response.body?.cancel();
    return response.ok ? null : `it answered ${response.status}`;
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return abort.signal.aborted ? 'it did not answer in time' : `it cannot be reached (${cause?.code ?? name})`;
  } finally {
    clearTimeout(deadline);
    stop.removeEventListener('abort', giveUp);
  }
}

/** An alert that is refused is retried until it is accepted, and the later ones wait behind it. */
async function deliver(url: string, alert: object, warn: (message: string) => void, stop: AbortSignal): Promise<void> {
  for (let waitMs = RETRY_MS.first; ; waitMs = Math.min(RETRY_MS.most, 2 * waitMs)) {
    const failure = await post(url, alert, stop);
    stop.throwIfAborted();
    if (failure === null) return;
    warn(`the webhook did not take an alert, since ${failure}; trying again in ${waitMs / 1000} s`);
    await sleep(waitMs, undefined, { signal: stop });
  }
}

async function sendAll(
  projection: Projection,
  send: (alert: object) => Promise<void>,
  stop: AbortSignal,
  nowMs: number,
): Promise<never> {
  const { db } = projection;
  const note = (number: number, since: number): unknown =>
    projection.write(() => statement(db, DELIVER).run(number, since));
  if (!statement(db, DELIVERED).get()) note(0, nowMs);
  for (;;) {
    const delivered = statement<{ number: number; since: number }>(db, DELIVERED).get()!;
    const next = statement<Row>(db, NEXT).get(delivered.since - STALE_MS, delivered.number);
    if (!next) {
      await sleep(LOOK_EVERY_MS, undefined, { signal: stop });
      continue;
    }
    const { number, scope, isStale, ...alert } = next;
    const id = createHash('sha256')
      .update(JSON.stringify([alert.campaign, scope]))
      .digest('hex')
      .slice(0, 32);
    if (!isStale) await send({ id, ...alert });
    note(number, delivered.since);
  }
}

/** Sends while subscribed. */
export function webhook(
  projection: Projection,
  url: string,
  warn: (message: string) => void,
  nowMs: number,
): Observable<never> {
  return new Observable<never>((subscriber) => {
    const stop = new AbortController();
    const send = (alert: object): Promise<void> => deliver(url, alert, warn, stop.signal);
    sendAll(projection, send, stop.signal, nowMs).catch((error: unknown) => subscriber.error(error));
    return () => stop.abort();
  });
}
