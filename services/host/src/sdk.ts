/** The `paceline` package: a client for running services, and the same client with the services inside it. */
import {
  type Client,
  type ClientOptions,
  type Connection,
  type ConnectOptions,
  createClient,
  KAFKA_OPTIONS,
} from '@paceline/client';
import { EmbeddedLog } from '@paceline/runtime';
import { UPGRADE } from '@paceline/schemas';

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
  Option,
  Outcome,
  Revision,
} from '@paceline/client';

/** Connects to services on Kafka. It rejects at once, with the cause, if the brokers or the topics cannot be used. */
export function connect(options: ConnectOptions = {}): Promise<Client> {
  async function open(): Promise<Connection> {
    const { KafkaLog, kafkaSettings } = await import('@paceline/kafka');
    const log = await KafkaLog.connect(kafkaSettings(options), 'client');
    return { log, release: () => log.close() };
  }
  return createClient(options, open, KAFKA_OPTIONS);
}

/** Runs the services in this process, in memory. Campaigns and what they spent are lost when it ends. */
export function inProcess(options: ClientOptions = {}): Promise<Client> {
  return createClient(options, async () => {
    const { Ring } = await import('./ring.ts');
    const log = new EmbeddedLog({ now: Date.now });
    const ring = new Ring(log, { snapshots: false, ticks: true });
    // The postings end when the ring stops, and if a fault stopped it, whatever waits on the ring rejects with that.
    const fault = new Promise<never>((_, reject) =>
      ring.posted$.subscribe({ complete: () => void ring.drained().catch(reject) }),
    );
    await ring.send([UPGRADE]);
    return { log, fault, release: () => ring.stop() };
  });
}
