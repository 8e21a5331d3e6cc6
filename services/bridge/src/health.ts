/** What an operator may ask of a running bridge: whether it is ready, its alarms and its metrics. */
import { serviceMetrics, type ServiceState } from '@paceline/host/metrics';
import { processMetrics } from '@paceline/host/process';
import type { Status } from '@paceline/host/status';
import { ALARMS, Watch } from '@paceline/host/watch';
import type { KafkaLog, Progress } from '@paceline/kafka';
import type { Consumer, UserTopics } from '@paceline/kafka/user-topics';
import type { Logger } from 'pino';
import { Counter, Registry } from 'prom-client';
import type { Observable } from 'rxjs';
import { Alarms, BRIDGE_ALARMS } from './alarms.ts';
import type { Cause } from './translate.ts';

const WARN_EVERY_MS = 10_000;

export class Health implements Status {
  readonly registry = new Registry();
  readonly alarms: Alarms;
  private readonly records = this.counter('records', 'Records dealt with, dead letters included.');
  private readonly deadLetters = this.counter('dead_letters', 'Records that went to the dead-letter topic.');
  private running: { consumer: Consumer; watch: Watch; isTroubled(): boolean } | undefined;
  private warnedAtMs = -Infinity;

  constructor(private readonly logger: Logger) {
    this.alarms = new Alarms(logger);
    processMetrics(this.registry);
    serviceMetrics(this.registry, () => [this.state]);
  }

  readonly unready = (): string[] => {
    if (!this.running) return ['bridge is connecting'];
    if (this.running.isTroubled()) return ['bridge cannot reach Kafka'];
    if (!this.running.consumer.claims?.every(({ isReading }) => isReading)) return ['bridge is joining its group'];
    const outage = this.alarms.causeOf('registry');
    return outage ? [`bridge ${outage}`] : [];
  };

  /** Keeps the alarms that every service has while subscribed. */
  watch(log: KafkaLog, topics: UserTopics, consumer: Consumer): Observable<never> {
    const reading = (): Promise<unknown>[] =>
      (consumer.claims ?? []).flatMap((claim) => (claim.isReading ? claim.progress() : []));
    const both = {
      progress: () => Promise.all(reading()) as Promise<Progress[]>,
      recheck: () => log.recheck(),
      get troubled(): boolean {
        return log.troubled || topics.cluster.troubled;
      },
      get throttled(): boolean {
        return log.throttled || topics.cluster.throttled;
      },
    };
    // The bridge waits for as long as the registry or the services are away, so standing still is no fault.
    const watch = new Watch({ log: both, logger: this.logger, priceWaitsMs: () => new Map(), stallMs: Infinity });
    this.running = { consumer, watch, isTroubled: () => both.troubled };
    return watch.run();
  }

  /** A cause's detail may quote the record, so only its code is logged. */
  relayed(topic: string, records: number, causes: readonly Cause[]): void {
    this.records.inc({ topic }, records);
    this.deadLetters.inc({ topic }, causes.length);
    if (causes.length === 0 || performance.now() - this.warnedAtMs < WARN_EVERY_MS) return;
    this.warnedAtMs = performance.now();
    this.logger.warn({ topic, code: causes[0]!.code }, 'records are going to the dead-letter topic');
  }

  private get state(): ServiceState {
    const { consumer, watch } = this.running ?? {};
    return {
      name: 'bridge',
      isReady: this.unready().length === 0,
      partitions: consumer?.claims?.length ?? 0,
      alarms: [
        ...ALARMS.map((alarm): [string, boolean] => [alarm, watch?.alarms.has(alarm) ?? false]),
        ...BRIDGE_ALARMS.map((alarm): [string, boolean] => [alarm, this.alarms.causeOf(alarm) !== undefined]),
      ],
      progress: watch?.progress ?? [],
    };
  }

  private counter(name: string, help: string): Counter {
    const registers = [this.registry];
    return new Counter({ name: `paceline_bridge_${name}_total`, help, labelNames: ['topic'], registers });
  }
}
