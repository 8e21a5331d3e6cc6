/** Sends each alert to the webhook, in order. The audit's own file remembers how far that has come. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Observable } from 'rxjs';
import type { Projection } from '../../projection/projection.ts';
import type { Database } from '../../store/database.ts';
import { statement } from '../../store/lookups.ts';
import { iso, LATEST_SETTINGS } from '../../store/views/sql.ts';
import { type SentAlert, WEBHOOK_FORMATS } from './formats.ts';
import { deliver } from './post.ts';
import type { Webhook } from './settings.ts';

const LOOK_EVERY_MS = 250;
/** A new file raises all of history's alerts again. Those from over this long before its first webhook are not sent. */
const STALE_MS = 86_400_000;

const DELIVERED = "SELECT number, since FROM deliveries WHERE channel = 'webhook'";
const NOTE = 'INSERT INTO deliveries VALUES (?, ?, ?)';
const NEXT = `SELECT a.number, a.scope, a.time < ? AND ${LATEST_SETTINGS} ->> 'clock' = 'broker' AS isStale,
    c.name AS campaign, ${iso('a.time')} AS time, a.kind, a.resource, a.cap, a.key, a.detail
  FROM alert_facts a JOIN openings c ON c.campaign = a.campaign WHERE a.number > ? ORDER BY a.number LIMIT 1`;

type Row = Omit<SentAlert, 'id'> & { number: number; scope: string; isStale: number | null };
type Warn = (message: string) => void;

export function unsentAlerts(db: Database): number {
  const sql = `SELECT count(*) FROM alert_facts WHERE number > coalesce((SELECT number FROM (${DELIVERED})), 0)`;
  return statement<number>(db, sql).pluck().get()!;
}

export function alertsSetAside(db: Database): number {
  return statement<number>(db, "SELECT number FROM deliveries WHERE channel = 'set-aside'").pluck().get() ?? 0;
}

async function sendAll(
  projection: Projection,
  webhook: Webhook,
  warn: Warn,
  nowMs: number,
  stop: AbortSignal,
): Promise<never> {
  const { db } = projection;
  const note = (channel: string, number: number, since: number): unknown =>
    projection.write(() => statement(db, NOTE).run(channel, number, since));
  if (!statement(db, DELIVERED).get()) note('webhook', 0, nowMs);
  for (;;) {
    const { number: last, since } = statement<{ number: number; since: number }>(db, DELIVERED).get()!;
    const next = statement<Row>(db, NEXT).get(since - STALE_MS, last);
    if (!next) {
      await sleep(LOOK_EVERY_MS, undefined, { signal: stop });
      continue;
    }
    const { number, scope, isStale, ...alert } = next;
    const id = createHash('sha256')
      .update(JSON.stringify([alert.campaign, scope]))
      .digest('hex')
      .slice(0, 32);
    const refusal = isStale ? null : await deliver(webhook, { id, ...alert }, warn, stop);
    if (refusal !== null) {
      warn(
        `the webhook refused alert ${number} for good, since ${refusal}; it is set aside, and stays in the alerts view`,
      );
      note('set-aside', alertsSetAside(db) + 1, since);
    }
    note('webhook', number, since);
    if (!isStale) await sleep(WEBHOOK_FORMATS[webhook.format].gapMs, undefined, { signal: stop });
  }
}

/** Sends while subscribed. */
export function sendAlerts(projection: Projection, webhook: Webhook, warn: Warn, nowMs: number): Observable<never> {
  return new Observable<never>((subscriber) => {
    const stop = new AbortController();
    sendAll(projection, webhook, warn, nowMs, stop.signal).catch((error: unknown) => subscriber.error(error));
    return () => stop.abort();
  });
}
