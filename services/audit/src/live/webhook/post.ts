/** Posts one alert until it is taken, or refused for good. */
import { createHmac } from 'node:crypto';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { retryAfterMsOf } from '@paceline/runtime';
import { type SentAlert, WEBHOOK_FORMATS } from './formats.ts';
import type { Webhook } from './settings.ts';

const ANSWER_MS = 15_000;
const RETRY_MS = { first: 500, most: 60_000 };
/** A longer `Retry-After` is cut to this, since later alerts wait for it too. */
const MOST_ASKED_MS = 3_600_000;
/** The statuses from 400 to 499 that ask for another try. */
const TRY_AGAIN = [408, 425, 429];

interface Failure {
  /** It never holds the URL, whose path is often the secret. */
  cause: string;
  isFinal?: boolean;
  askedMs?: number;
}

/** As Standard Webhooks specifies. The time is that of the attempt. */
function signatureHeaders(secrets: readonly string[], id: string, body: string): Record<string, string> {
  if (secrets.length === 0) return {};
  const seconds = String(Math.floor(Date.now() / 1000));
  const signatures = secrets.map(
    (secret) =>
      `v1,${createHmac('sha256', Buffer.from(secret, 'base64')).update(`${id}.${seconds}.${body}`).digest('base64')}`,
  );
  return { 'webhook-id': id, 'webhook-timestamp': seconds, 'webhook-signature': signatures.join(' ') };
}

function failureOf({ status, headers }: Response): Failure {
  const asked = headers.get('retry-after');
  return {
    cause: `it answered ${status}`,
    isFinal: status >= 400 && status < 500 && !TRY_AGAIN.includes(status) && asked === null,
    askedMs: Math.min(MOST_ASKED_MS, retryAfterMsOf(asked ?? '')),
  };
}

async function post(webhook: Webhook, alert: SentAlert, stop: AbortSignal): Promise<Failure | null> {
  const url = new URL(webhook.url);
  const body = JSON.stringify(WEBHOOK_FORMATS[webhook.format].bodyOf(alert, webhook.routingKey));
  const headers = new Headers({
    'content-type': 'application/json',
    ...signatureHeaders(webhook.secrets, alert.id, body),
  });
  if (url.username || url.password) {
    headers.set(
      'authorization',
      `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`,
    );
    url.username = url.password = '';
  }
  const abort = new AbortController();
  const giveUp = (): void => abort.abort();
  const deadline = setTimeout(giveUp, ANSWER_MS);
  stop.addEventListener('abort', giveUp);
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: abort.signal });
    await response.body?.cancel();
    return response.ok ? null : failureOf(response);
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return {
      cause: abort.signal.aborted ? 'it did not answer in time' : `it cannot be reached (${cause?.code ?? name})`,
    };
  } finally {
    clearTimeout(deadline);
    stop.removeEventListener('abort', giveUp);
  }
}

/** Gives null once the alert is taken, or else why it never will be. */
export async function deliver(
  webhook: Webhook,
  alert: SentAlert,
  warn: (message: string) => void,
  stop: AbortSignal,
): Promise<string | null> {
  for (let backOffMs = RETRY_MS.first; ; backOffMs = Math.min(RETRY_MS.most, 2 * backOffMs)) {
    const failure = await post(webhook, alert, stop);
    stop.throwIfAborted();
    if (!failure || failure.isFinal) return failure?.cause ?? null;
    const waitMs = Math.max(backOffMs, failure.askedMs ?? 0, WEBHOOK_FORMATS[webhook.format].gapMs);
    warn(`the webhook did not take an alert, since ${failure.cause}; trying again in ${waitMs / 1000} s`);
    await sleep(waitMs, undefined, { signal: stop });
  }
}
