/** The `paceline` package: a client for running services, and the same client with the services inside it. */
import {
  type Client,
  type ClientOptions,
  type Connection,
  type ConnectOptions,
  connectOverHttp,
  createClient,
  type InProcessOptions,
  KAFKA_OPTIONS,
} from '@paceline/client';
import { EmbeddedLog, SteadyClock } from '@paceline/runtime';

export { DeadlineError, OverloadedError, RejectedError } from '@paceline/client';
export type {
  Amounts,
  CallOptions,
  CampaignSettings,
  ChangeOptions,
  Client,
  ClientOptions,
  ConnectOptions,
  Decision,
  DecisionRequest,
  Holder,
  LeaseOptions,
  Option,
  Outcome,
  Revision,
  SyncOptions,
} from '@paceline/client';

/**
 * Connects to `paceline serve` at a `url`, or else to services on Kafka. It rejects at once, with the cause, if the
 * server, the token, the brokers or the topics cannot be used.
 */
export function connect(options: ConnectOptions = {}): Promise<Client> {
  const { url, token = process.env.PACELINE_TOKEN || undefined } = options;
  if (url !== undefined)
    return createClient(options, (timeoutMs) => connectOverHttp(url, token, timeoutMs), ['url', 'token']);
  async function open(): Promise<Connection> {
    const { KafkaLog, kafkaSettings } = await import('@paceline/kafka');
    const log = await KafkaLog.connect(kafkaSettings(options), 'client');
    return { log, release: () => log.close() };
  }
  return createClient(options, open, [...KAFKA_OPTIONS, 'url']);
}

const warn = (message: string): void => process.emitWarning(`Paceline: ${message}`);

async function inMemory(): Promise<Connection> {
  const { Ring } = await import('./ring.ts');
  const log = new EmbeddedLog({ now: new SteadyClock(warn).now });
  const ring = new Ring(log, { snapshots: false, ticks: true });
  const fault = ring.fault();
  await ring.ready;
  return { log, fault, release: () => ring.stop() };
}

async function inFolder(data: unknown): Promise<Connection> {
  if (typeof data !== 'string' || data === '') throw new TypeError('data must be the path of a folder');
  const { openFolder } = await import('./serve/folder.ts');
  return openFolder(data, { warn });
}

/** Runs the services in this process. Without a `data` folder, campaigns and what they spent are lost when it ends. */
export function inProcess(options?: ClientOptions): Promise<Client>;
export function inProcess(options: InProcessOptions): Promise<Client>;
export function inProcess(options: InProcessOptions = {}): Promise<Client> {
  const { data } = options;
  return createClient(options, data === undefined ? inMemory : () => inFolder(data), ['data']);
}
