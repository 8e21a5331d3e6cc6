/** A client's options, checked and with their defaults. */
import { quote, suggest } from '@paceline/messages';
import type { ClientOptions, ConnectOptions } from './types.ts';

/** A longer timer would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** The options that `connect` takes besides a client's own. */
export const KAFKA_OPTIONS = Object.keys({
  brokers: true,
  topicPrefix: true,
  tls: true,
  tlsCaFile: true,
  tlsCertFile: true,
  tlsKeyFile: true,
  saslMechanism: true,
  saslUsername: true,
  oauthTokenUrl: true,
  oauthScope: true,
  oauthExtensions: true,
  clientId: true,
} satisfies Record<Exclude<keyof ConnectOptions, keyof ClientOptions | 'url' | 'token'>, true>);

export function checkedTimeout(timeoutMs: number): number {
  if (typeof timeoutMs === 'number' && timeoutMs > 0 && timeoutMs <= MAX_TIMEOUT_MS) return timeoutMs;
  throw new TypeError(`timeoutMs must be above 0 and at most ${MAX_TIMEOUT_MS}`);
}

/** An unknown option only draws a warning, since a program may pass its whole configuration. */
export function checkedOptions(given: ClientOptions, alsoKnown: readonly string[]): Required<ClientOptions> {
  const {
    timeoutMs = 30_000,
    maxPending = 10_000,
    onRejectedOutcome = (error): void => process.emitWarning(error),
  } = given;
  const known = ['timeoutMs', 'maxPending', 'onRejectedOutcome', ...alsoKnown];
  for (const name of Object.keys(given).filter((each) => !known.includes(each))) {
    process.emitWarning(`Paceline ignores the unknown option ${quote(name)}; ${suggest(name, known)}`);
  }
  if (!Number.isInteger(maxPending) || maxPending < 1) throw new TypeError('maxPending must be a whole number from 1');
  if (typeof onRejectedOutcome !== 'function') throw new TypeError('onRejectedOutcome must be a function');
  return { timeoutMs: checkedTimeout(timeoutMs), maxPending, onRejectedOutcome };
}
