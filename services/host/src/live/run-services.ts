/** The life of a `paceline run` process: connect, serve, and end on a signal or at the first fatal fault. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebhookFlags } from '@paceline/audit/live';
import { KafkaLog, type KafkaOptions, kafkaSettings } from '@paceline/kafka';
import type { Service } from '@paceline/runtime';
import type { Logger } from 'pino';
import { Registry } from 'prom-client';
import { concatAll, defer, ignoreElements, lastValueFrom, merge, type Observable, takeUntil } from 'rxjs';
import { jsonLogger, logFault, processMetrics, stopSignal } from '../process.ts';
import { serveStatus } from './http.ts';
import { LiveService } from './live-service.ts';
import { serviceMetrics } from './service-metrics.ts';

/** How long a stop waits for last snapshots. Without them, the next instance only redoes some work. */
const LAST_SNAPSHOT_MS = 10_000;

export interface RunOptions extends KafkaOptions, WebhookFlags {
  db: string;
  /** The audit's, if it takes only some. */
  partitions?: readonly number[];
  httpHost: string;
  httpPort: number;
  sessionTimeout: number;
  giveUpAfter: number;
  logLevel: string;
}

/** Adds each service to `services` as it connects, and gives what runs them all. */
async function start(
  names: readonly Service[],
  options: RunOptions,
  root: Logger,
  services: LiveService[],
  stop: Promise<unknown>,
): Promise<Observable<never>> {
  const settings = kafkaSettings(options);
  const registry = new Registry();
  serviceMetrics(registry, () => services.map(({ state }) => state));
  processMetrics(registry);
  const unready = (): string[] =>
    names.flatMap((name, i) => (services[i] ? (services[i].unready ?? []) : `${name} is connecting`));
  const httpPort = await serveStatus(options.httpHost, options.httpPort, { registry, unready });

  const [outageMs, sessionTimeoutMs] = [options.giveUpAfter * 1000, options.sessionTimeout * 1000];
  const pipelines: Observable<unknown>[] = [];
  for (const name of names) {
    const logger = root.child({ service: name });
    const log = await KafkaLog.connect(settings, name, {
      outageMs,
      sessionTimeoutMs,
      warn: (text) => logger.warn(text),
    });
    // Longer than an outage, which has a better message of its own.
    const service = new LiveService(name, log, {
      logger,
      registry,
      db: options.db,
      webhook: options,
      taken: options.partitions,
      stallMs: 2 * outageMs,
      stop,
    });
    services.push(service);
    pipelines.push(await service.load());
  }
  root.info({ services: names, topicPrefix: settings.topicPrefix, httpHost: options.httpHost, httpPort }, 'started');
  return merge(...pipelines).pipe(ignoreElements());
}

/** Gives the exit code. */
export async function runServices(names: readonly Service[], options: RunOptions): Promise<number> {
  const logger = jsonLogger(options.logLevel);
  const services: LiveService[] = [];
  const stop = stopSignal(logger);
  try {
    const running$ = defer(() => start(names, options, logger, services, stop)).pipe(concatAll());
    await lastValueFrom(running$.pipe(takeUntil(stop.then(() => sleep(LAST_SNAPSHOT_MS)))), { defaultValue: null });
    return 0;
  } catch (error) {
    return logFault(logger, error);
  } finally {
    await Promise.all(services.map(({ log }) => log.close()));
  }
}
