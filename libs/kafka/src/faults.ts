/** What can go wrong with a cluster, in plain words, and how long to keep retrying. */
import { setTimeout as sleep } from 'node:timers/promises';
import errors from 'kafkajs/src/protocol/error.js';

export class KafkaFault extends Error {
  constructor(
    message: string,
    /** Whether trying again may help. */
    readonly retriable: boolean,
    /** Kafka's name for the error, where a broker gave one. */
    readonly type?: string,
  ) {
    super(message);
  }
}

/** The error codes that callers tell apart. */
export const UNKNOWN_TOPIC = 3;
export const LEADER_NOT_AVAILABLE = 5;

const PLAIN_WORDS: Record<string, string> = {
  TOPIC_AUTHORIZATION_FAILED: 'this user lacks the ACL for that',
  GROUP_AUTHORIZATION_FAILED: 'this user lacks the Read ACL on that group',
  CLUSTER_AUTHORIZATION_FAILED: 'this user lacks the ACL for that',
  UNKNOWN_TOPIC_OR_PARTITION: 'the topic or partition does not exist',
  MESSAGE_TOO_LARGE: "a record is larger than the topic's max.message.bytes",
  INVALID_SESSION_TIMEOUT: 'the brokers do not allow this session timeout',
};

/** kafkajs takes these for final, though a broker that is starting or stopping gives them. */
const ALSO_RETRIABLE = new Set(['UNKNOWN', 'BROKER_NOT_AVAILABLE']);

/** The fault for a broker's error code. `action` completes "cannot …". */
export function refusal(code: number, action: string, detail?: string | null): KafkaFault {
  const known = errors.errorCodes.find((entry) => entry.code === code);
  if (!known) return new KafkaFault(`cannot ${action}: Kafka error ${code}`, true);
  const words = PLAIN_WORDS[known.type] ?? detail ?? known.message;
  const retriable = known.retriable || ALSO_RETRIABLE.has(known.type);
  return new KafkaFault(`cannot ${action}: ${words} (${known.type})`, retriable, known.type);
}

/** Whether a topic refused a batch for its size: it is over `max.message.bytes` or `segment.bytes`. */
export function isTooLarge(error: unknown): boolean {
  return error instanceof KafkaFault && ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE'].includes(error.type ?? '');
}

export function failOn(code: number, action: string, detail?: string | null): void {
  if (code !== 0) throw refusal(code, action, detail);
}

const WARN_EVERY_MS = 5000;
const WARN_OF_QUOTA_EVERY_MS = 60_000;
/** Failures further apart are two outages: nothing was tried in between, as when a reader had no room. */
const LONGEST_TRY_MS = 100_000;

/** What the retries of one log share: the longest outage, and when they last warned. */
export class Tolerance {
  /** When a failure that had already lasted was last retried, by `performance.now()`. */
  retriedAtMs = -Infinity;
  /** When the latest wait that a quota asked for ends. */
  throttledUntilMs = -Infinity;
  private warnedAtMs = -Infinity;
  private warnedOfQuotaAtMs = -Infinity;

  constructor(
    /** How long one thing may keep failing before that is fatal. */
    readonly outageMs: number,
    readonly warn: (message: string) => void,
    /** Aborted when the log closes. */
    readonly signal: AbortSignal,
  ) {}

  retrying({ message }: Error): void {
    this.retriedAtMs = performance.now();
    if (this.retriedAtMs - this.warnedAtMs < WARN_EVERY_MS) return;
    this.warnedAtMs = this.retriedAtMs;
    this.warn(`${message}; trying again`);
  }

  throttled(waitMs: number, clientId: string): void {
    const now = performance.now();
    this.throttledUntilMs = Math.max(this.throttledUntilMs, now + waitMs);
    if (now - this.warnedOfQuotaAtMs < WARN_OF_QUOTA_EVERY_MS) return;
    this.warnedOfQuotaAtMs = now;
    this.warn(
      `a Kafka quota is holding back requests for ${waitMs} ms: raise it for this user, or for the client id ${clientId}`,
    );
  }
}

/** Paces the retries of one activity, and ends them when its failures have lasted too long. */
export class Patience {
  private since: number | null = null;
  private lastAtMs = -Infinity;

  constructor(private readonly tolerance: Tolerance) {}

  succeeded(): void {
    this.since = null;
  }

  /** Waits before the next try, or throws if there is to be none. */
  async failed(error: unknown): Promise<void> {
    const { outageMs, signal } = this.tolerance;
    if (!(error instanceof KafkaFault) || !error.retriable || signal.aborted) throw error;
    const now = performance.now();
    if (this.since === null || now - this.lastAtMs > Math.max(outageMs, LONGEST_TRY_MS)) this.since = now;
    this.lastAtMs = now;
    const lastedMs = now - this.since;
    if (lastedMs >= outageMs) {
      throw new KafkaFault(`${error.message}; gave up after ${Math.round(lastedMs / 1000)} s`, false, error.type);
    }
    if (lastedMs > 1000) this.tolerance.retrying(error);
    await sleep(Math.min(1000, 20 + lastedMs / 2), undefined, { signal }).catch(() => {
      throw error;
    });
  }
}
