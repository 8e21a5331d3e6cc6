/** OAuth 2's client credentials grant. All the connections of a process share a token until most of its life is over. */
import { KafkaFault } from './faults.ts';
import type { SaslSettings } from './settings.ts';

type Grant = Extract<SaslSettings, { tokenUrl: string }>;

/** A token or a session is replaced once this share of its life has passed. */
export const RENEW_AT = 0.8;
/** For a token whose server does not say. */
const ASSUMED_LIFE_S = 60;

interface Kept {
  token: Promise<string>;
  /** By the wall clock, which goes on while a machine sleeps. */
  renewAtMs: number;
}

const kept = new WeakMap<Grant, Kept>();

async function request({ tokenUrl, scope, username, password }: Grant): Promise<{ token: string; lifeS: number }> {
  const basic = Buffer.from(`${encodeURIComponent(username)}:${encodeURIComponent(password())}`).toString('base64');
  const server = `the OAuth server ${new URL(tokenUrl).host}`;
  const response = await fetch(tokenUrl, {
    method: 'POST',
    headers: { authorization: `Basic ${basic}` },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    redirect: 'manual',
    signal: AbortSignal.timeout(10_000),
  }).catch(() => {
    throw new KafkaFault(`cannot reach ${server}`, true);
  });
  const body = (await response.json().catch(() => null)) as { access_token?: unknown; expires_in?: unknown } | null;
  if (response.ok && typeof body?.access_token === 'string') {
    return { token: body.access_token, lifeS: Number(body.expires_in) || ASSUMED_LIFE_S };
  }
  const retriable = response.status >= 500 || response.status === 429;
  throw new KafkaFault(`${server} gave no token (HTTP ${response.status}): check the client id and secret`, retriable);
}

/** `isNew` is false for a token that was at hand, which may have been revoked since. */
export function tokenFor(grant: Grant): { token: Promise<string>; isNew: boolean } {
  const [known, askedMs] = [kept.get(grant), Date.now()];
  if (known && askedMs < known.renewAtMs) return { token: known.token, isNew: known.renewAtMs === Infinity };
  const fresh: Kept = {
    renewAtMs: Infinity,
    token: request(grant).then(
      ({ token, lifeS }) => ((fresh.renewAtMs = askedMs + RENEW_AT * lifeS * 1000), token),
      (error: unknown) => {
        forgetToken(grant);
        throw error;
      },
    ),
  };
  kept.set(grant, fresh);
  return { token: fresh.token, isNew: true };
}

export function forgetToken(grant: Grant): void {
  kept.delete(grant);
}
