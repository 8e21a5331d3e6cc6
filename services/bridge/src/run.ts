/** The life of a `paceline bridge` process: connect, relay, and end on a signal or at the first fatal fault. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LogTransport } from '@paceline/client';
import type { RunOptions } from '@paceline/host/live';
import { jsonLogger, logFault, stopSignal } from '@paceline/host/process';
import { serveStatus } from '@paceline/host/status';
import { KafkaLog, kafkaSettings } from '@paceline/kafka';
import { Consumer, UserTopics } from '@paceline/kafka/user-topics';
import type { Logger } from 'pino';
import { filter, lastValueFrom, merge, mergeMap, type Observable, takeUntil } from 'rxjs';
import { readConfig, topicsOf } from './config.ts';
import { Health } from './health.ts';
import { Relay } from './relay.ts';
import { SchemaRegistry } from './schema-registry.ts';

/** How long a stop waits for the batches in hand. Those that it leaves are repeated by the next instance. */
const LAST_BATCH_MS = 10_000;

export type BridgeOptions = Omit<RunOptions, 'db' | 'webhook'> & { config: string };

/** Relays each partition that the group assigns. Completes after a stop, once the batches in hand are committed. */
function relayAll(consumer: Consumer, relay: Relay, logger: Logger, stop: Promise<void>): Observable<unknown> {
  let working: Promise<unknown> = Promise.resolve();
  let isStopping = false;
  const drained = stop.then(() => {
    isStopping = true;
    for (const claim of consumer.claims ?? []) claim.end();
    return Promise.race([working, sleep(LAST_BATCH_MS)]);
  });
  return consumer.assignments().pipe(
    filter(() => !isStopping),
    mergeMap((claims) => {
      logger.info({ partitions: claims.map(({ place }) => `${place.topic}-${place.partition}`) }, 'assigned');
      return (working = Promise.all(claims.map((claim) => claim.run((records) => relay.handle(claim, records)))));
    }),
    takeUntil(drained),
  );
}

async function serve(options: BridgeOptions, logger: Logger, stop: Promise<void>): Promise<void> {
  const config = readConfig(options.config);
  const settings = kafkaSettings(options);
  const registry = config.registry === null ? null : new SchemaRegistry(config.registry);
  const health = new Health(logger);
  const httpPort = await serveStatus(options.httpHost, options.httpPort, health);

  const clusterOptions = { outageMs: options.giveUpAfter * 1000, warn: (text: string) => logger.warn(text) };
  const log = await KafkaLog.connect(settings, 'client', clusterOptions);
  const topics = await UserTopics.connect(settings, topicsOf(config), clusterOptions);
  const groupId = config.group ?? `${settings.topicPrefix}.bridge`;
  const consumer = new Consumer(topics, {
    groupId,
    topics: config.sources.map(({ topic }) => topic),
    start: config.start,
    sessionTimeoutMs: options.sessionTimeout * 1000,
  });
  const transport = new LogTransport({ log, release: () => log.close() });
  const onRelayed = health.relayed.bind(health);
  const relay = new Relay({ config, topics, transport, registry, alarms: health.alarms, onRelayed });
  // A counter that begins at 0 shows its first dead letter as an increase.
  for (const { topic } of config.sources) onRelayed(topic, 0, []);

  logger.info({ group: groupId, topicPrefix: settings.topicPrefix, httpHost: options.httpHost, httpPort }, 'started');
  const watching$ = health.watch(log, topics, consumer).pipe(takeUntil(stop));
  const running$ = merge(relayAll(consumer, relay, logger, stop), watching$);
  await lastValueFrom(running$, { defaultValue: null }).finally(() => consumer.left());
}

/** Gives the exit code, with which the caller must end the process. */
export function runBridge(options: BridgeOptions): Promise<number> {
  const logger = jsonLogger(options.logLevel).child({ service: 'bridge' });
  return serve(options, logger, stopSignal(logger)).then(
    () => 0,
    (error: unknown) => logFault(logger, error),
  );
}
