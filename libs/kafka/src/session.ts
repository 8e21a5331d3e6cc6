/** One signed-in connection to one broker. It is never repaired: after any failure its owner opens another. */
import net from 'node:net';
import tls from 'node:tls';
import Connection from 'kafkajs/src/network/connection.js';
import type { Versions } from 'kafkajs/src/protocol/requests/index.js';
import { diagnose, type Stage } from './diagnosis.ts';
import { KafkaFault } from './faults.ts';
import { RENEW_AT } from './oauth.ts';
import { type Api, APIS, call, type Call } from './requests.ts';
import { saslOptions } from './sasl.ts';
import { formatAddress, type Address, type KafkaSettings } from './settings.ts';

const CONNECT_TIMEOUT_MS = 15_000;
export const REQUEST_TIMEOUT_MS = 20_000;

const ignore = (): void => {};

/** kafkajs can log what it sends, credentials included, so it gets no log at all. */
const silence = { debug: ignore, info: ignore, warn: ignore, error: ignore, namespace: (): object => silence };

function openSocket({ host, port }: Address, secure: KafkaSettings['tls'], onConnect: () => void): net.Socket {
  if (!secure) return net.connect({ host, port }, onConnect);
  const { ca, cert, key, passphrase } = secure;
  const servername = net.isIP(host) ? undefined : host;
  const identity = { ca: ca?.(), cert: cert?.(), key: key?.(), passphrase: passphrase?.() };
  return tls.connect({ host, port, servername, ...identity }, onConnect);
}

/** With nothing queued, kafkajs re-arms a negative timeout for ever, and an idle connection wakes 900 times a second. */
function stopIdleWakeups({ requestQueue }: Connection): void {
  const schedule = requestQueue.scheduleCheckPendingRequests.bind(requestQueue);
  requestQueue.scheduleCheckPendingRequests = () => {
    if (requestQueue.pending.length > 0) schedule();
  };
}

export class Session {
  private readonly connection: Connection;
  private readonly opened: Promise<void>;
  private readonly waiting = new Set<(error: Error) => void>();
  private socket: net.Socket | undefined;
  private stage: Stage = 'connecting';
  private offered: Versions = {};
  private failure: Error | undefined;
  private renewAtMs = Infinity;
  private unanswered = 0;
  private isRetired = false;

  constructor(
    private readonly address: Address,
    private readonly settings: KafkaSettings,
    /** Told how long a quota holds back the next request. */
    private readonly onThrottled: (waitMs: number) => void,
  ) {
    this.connection = new Connection({
      ...address,
      clientId: settings.clientId,
      logger: silence,
      sasl: settings.sasl && saslOptions(settings.sasl),
      socketFactory: ({ onConnect }: { onConnect: () => void }) => this.connect(onConnect),
      connectionTimeout: CONNECT_TIMEOUT_MS,
      // kafkajs's own timeout check polls ten times a second, and keeps a connection that has stopped answering.
      enforceRequestTimeout: false,
    });
    stopIdleWakeups(this.connection);
    this.opened = this.within(CONNECT_TIMEOUT_MS, this.open());
    this.opened.catch(ignore);
  }

  /** False once it has failed, or its sign-in is near its end. */
  get isUsable(): boolean {
    return !this.failure && Date.now() < this.renewAtMs;
  }

  /** A broker answers one connection's requests in order, so a long wait needs a session of its own. */
  async send<T>(request: Call<T>, timeoutMs = REQUEST_TIMEOUT_MS): Promise<T> {
    this.unanswered++;
    try {
      if (this.stage !== 'working') await this.opened;
      const answer = await this.within(timeoutMs, this.exchange(request, this.versionOf(request.api)));
      this.stage = 'working';
      if (this.throttledMs > 0) this.onThrottled(this.throttledMs);
      return answer;
    } finally {
      if (--this.unanswered === 0 && this.isRetired) this.close();
    }
  }

  /** Closes it once its requests have their answers. */
  retire(): void {
    this.isRetired = true;
    if (this.unanswered === 0) this.close();
  }

  close(): void {
    this.fail(new KafkaFault('the connection to Kafka was closed', true));
  }

  /** How much longer a broker's quota holds requests back. Below 0, how long ago that ended. */
  private get throttledMs(): number {
    return this.connection.requestQueue.throttledUntil - Date.now();
  }

  /** The newest that both sides speak. */
  private versionOf(api: Api): number {
    const [key, oldest, newest] = APIS[api];
    const offer = this.offered[key];
    if (offer && offer.maxVersion >= oldest && offer.minVersion <= newest) return Math.min(newest, offer.maxVersion);
    const has = offer ? `versions ${offer.minVersion} to ${offer.maxVersion}` : 'no version';
    const lack = `offers ${has} of ${api}, and Paceline needs one of ${oldest} to ${newest}`;
    throw new KafkaFault(`Kafka at ${formatAddress(this.address)} ${lack}`, false, 'UNSUPPORTED_VERSION');
  }

  /** Error codes are left in the answer: kafkajs would throw at the first, and hide the partitions that did well. */
  private exchange<T>(asked: Call<T>, version: number): Promise<T> {
    const { request, decode } = asked.at(version);
    return this.connection.send({ request, response: { decode, parse: (answer) => answer } }) as Promise<T>;
  }

  private connect(onConnect: () => void): net.Socket {
    const socket = openSocket(this.address, this.settings.tls, onConnect);
    socket.setNoDelay(true).setKeepAlive(true, 60_000);
    socket.on('error', (error) => this.fail(error)).on('end', () => this.fail(new Error('closed')));
    return (this.socket = socket);
  }

  private async open(): Promise<void> {
    await this.connection.connect();
    this.stage = 'connected';
    const { apiVersions } = await this.exchange(call('ApiVersions', {}), 0);
    this.stage = 'greeted';
    this.offered = Object.fromEntries(apiVersions.map((api) => [api.apiKey, api]));
    this.connection.setVersions(this.offered);
    this.connection.setSupportAuthenticationProtocol(true);
    const beganMs = Date.now();
    await this.connection.authenticate();
    this.renewAtMs = beganMs + (RENEW_AT * this.connection.sessionLifetime.toNumber() || Infinity);
    // Near the end, kafkajs would sign in again before every request, and a broker allows that once a second.
    this.connection.isAuthenticated = () => true;
  }

  /** Settles as the work does, unless the session fails or the time runs out first. A quota's wait does not count. */
  private within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const expire = (): void => {
        const leftMs = this.throttledMs + timeoutMs;
        if (leftMs > 0) timer = setTimeout(expire, leftMs);
        else this.fail({ code: 'ETIMEDOUT', message: '' });
      };
      let timer = setTimeout(expire, timeoutMs);
      const abandon = (error: Error): void => {
        clearTimeout(timer);
        reject(error);
      };
      if (this.failure) abandon(this.failure);
      else this.waiting.add(abandon);
      work.then(
        (value) => {
          clearTimeout(timer);
          this.waiting.delete(abandon);
          resolve(value);
        },
        (error: unknown) => this.fail(error),
      );
    });
  }

  private fail(cause: unknown): void {
    if (this.failure) return;
    const failure = (this.failure = diagnose(cause, this.stage, this.address, this.settings));
    // The error event makes kafkajs drop its own timers and requests.
    this.socket?.destroy(failure);
    for (const abandon of this.waiting) abandon(failure);
    this.waiting.clear();
  }
}
