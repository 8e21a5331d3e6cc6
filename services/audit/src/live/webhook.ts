/** Posts each alert to a URL, in order and at least once. The audit's own file remembers how far that has come. */
import { createHash } from 'node:crypto';
import { InputError } from '@paceline/messages';
import { defer, exhaustMap, ignoreElements, interval, Observable, retry, timer } from 'rxjs';
import type { Projection } from '../projection/projection.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import { iso, LATEST_SETTINGS } from '../store/views/sql.ts';

const LOOK_EVERY_MS = 250;
const ANSWER_MS = 10_000;
const RETRY_MS = { first: 500, most: 60_000 };
/** A new file raises all of history's alerts again. Those from before this long before its first webhook are not sent. */
const STALE_MS = 86_400_000;

const DELIVERED = "SELECT number, since FROM deliveries WHERE channel = 'webhook'";
const DELIVER = "INSERT INTO deliveries VALUES ('webhook', ?, ?)";
const NEXT = `SELECT a.number, a.scope, a.time < ? AND ${LATEST_SETTINGS} ->> 'clock' = 'broker' AS isStale,
    c.name AS campaign, ${iso('a.time')} AS time, a.kind, a.resource, a.cap, a.key, a.detail
  FROM alert_facts a JOIN openings c ON c.campaign = a.campaign WHERE a.number > ? ORDER BY a.number LIMIT 1`;

type Row = { number: number; scope: string; isStale: number | null; campaign: string };

/** Its message never holds the URL, whose path is often the secret. */
class DeliveryError extends Error {}

export function checkWebhook(url: string): void {
  if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol)) {
    throw new InputError('--webhook must be an http or https URL');
  }
}

export function unsentAlerts(db: Database): number {
  const sql = `SELECT count(*) FROM alert_facts WHERE number > coalesce((SELECT number FROM (${DELIVERED})), 0)`;
  return statement<number>(db, sql).pluck().get()!;
}

async function post(address: string, body: object, stop: AbortSignal): Promise<void> {
  const url = new URL(address);
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  try {
    if (url.username || url.password) {
      headers.authorization = `Basic ${Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64')}`;
      url.username = url.password = '';
    }
    const abort = new AbortController();
    const giveUp = (): void => abort.abort();
    const deadline = setTimeout(giveUp, ANSWER_MS);
    stop.addEventListener('abort', giveUp);
    const options = {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: abort.signal,
    } as const;
    const response = await fetch(url, options).finally(() => {
      clearTimeout(deadline);
      stop.removeEventListener('abort', giveUp);
    });
    await response.body?.cancel();
    if (!response.ok) throw new DeliveryError(`it answered ${response.status}`);
  } catch (error) {
    if (error instanceof DeliveryError) throw error;
    const { name, cause } = error as Error & { cause?: { code?: string } };
    throw new DeliveryError(
      name === 'AbortError' ? 'it did not answer in time' : `it cannot be reached (${cause?.code ?? name})`,
    );
  }
}

async function sendAll(projection: Projection, url: string, stop: AbortSignal): Promise<void> {
  const { db } = projection;
  const note = (number: number, since: number): unknown =>
    projection.write(() => statement(db, DELIVER).run(number, since));
  if (!statement(db, DELIVERED).get()) note(0, Date.now());
  while (!stop.aborted) {
    const delivered = statement<{ number: number; since: number }>(db, DELIVERED).get()!;
    const next = statement<Row>(db, NEXT).get(delivered.since - STALE_MS, delivered.number);
    if (!next) return;
    const { number, scope, isStale, ...alert } = next;
    const id = createHash('sha256')
      .update(JSON.stringify([alert.campaign, scope]))
      .digest('hex')
      .slice(0, 32);
    if (!isStale) await post(url, { id, ...alert }, stop);
    if (!stop.aborted) note(number, delivered.since);
  }
}

/** Sends while subscribed. An alert that is refused is tried again for good, and the later ones wait behind it. */
export function webhook(projection: Projection, url: string, warn: (message: string) => void): Observable<never> {
  const delay = (error: Error, failures: number): Observable<unknown> => {
    if (!(error instanceof DeliveryError)) throw error;
    const waitMs = Math.min(RETRY_MS.most, RETRY_MS.first * 2 ** (failures - 1));
    warn(`the webhook did not take an alert, since ${error.message}; trying again in ${waitMs / 1000} s`);
    return timer(waitMs);
  };
  return new Observable<never>((subscriber) => {
    const stop = new AbortController();
    subscriber.add(() => stop.abort());
    const send$ = defer(() => sendAll(projection, url, stop.signal)).pipe(retry({ delay }));
    return interval(LOOK_EVERY_MS)
      .pipe(
        exhaustMap(() => send$),
        ignoreElements(),
      )
      .subscribe(subscriber);
  });
}
