/** One service running on Kafka, and what an operator may ask about it. */
import type { WebhookFlags } from '@paceline/audit/live';
import type { Ledger } from '@paceline/engine';
import type { KafkaLog } from '@paceline/kafka';
import { ledgerMetrics } from '@paceline/ledger/metrics';
import type { Inbox } from '@paceline/primal';
import { priceWaitsMs, primalMetrics } from '@paceline/primal/metrics';
import { type Activity, type Service, writePart } from '@paceline/runtime';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import { merge, type Observable, takeUntil, tap } from 'rxjs';
import { Retention } from './retention.ts';
import type { ServiceState } from './service-metrics.ts';
import { ALARMS, Watch } from './watch.ts';

export interface Surroundings {
  logger: Logger;
  registry: Registry;
  db: string;
  webhook: WebhookFlags;
  /** The partitions that the audit is to read, or else all. */
  taken: readonly number[] | undefined;
  stallMs: number;
  stop: Promise<unknown>;
}

export class LiveService {
  readonly watch: Watch;
  /** Only the ledger runs it. */
  private readonly retention: Retention;
  /** Null until the group has answered. */
  partitions: readonly number[] | null = null;
  /** The live state of each partition that is restored. */
  private readonly steps = new Map<number, unknown>();
  /** By partition, whether input that was waiting at its restore still is. */
  private readonly backlogs = new Map<number, { remains(): boolean }>();

  constructor(
    readonly name: Service,
    readonly log: KafkaLog,
    private readonly around: Surroundings,
  ) {
    const { logger, stallMs } = around;
    this.retention = new Retention(log, (message) => logger.warn(message));
    this.watch = new Watch({
      lateCheckpoints: this.retention.late,
      log,
      logger,
      stallMs,
      priceWaitsMs: () => priceWaitsMs(name === 'primal' ? this.inboxes : new Map()),
    });
  }

  /** Why it is not ready, or null. */
  get unready(): string | null {
    if (this.log.troubled) return `${this.name} cannot reach Kafka`;
    if (!this.partitions) return `${this.name} is joining its group`;
    if (this.steps.size < this.partitions.length) return `${this.name} is restoring`;
    return this.partitions.some((each) => this.backlogs.get(each)?.remains()) ? `${this.name} is catching up` : null;
  }

  get state(): ServiceState {
    const { name, unready, partitions, watch } = this;
    const alarms = ALARMS.map((alarm): [string, boolean] => [alarm, watch.alarms.has(alarm)]);
    return { name, isReady: unready === null, partitions: partitions?.length ?? 0, alarms, progress: watch.progress };
  }

  /** Loads the service's code alone. It runs while subscribed, completes once stopped, and errors on a fatal fault. */
  async load(): Promise<Observable<unknown>> {
    return merge(await this.pipeline(), this.watch.run().pipe(takeUntil(this.around.stop)));
  }

  private get inboxes(): Map<number, Inbox> {
    return this.steps as Map<number, Inbox>;
  }

  private async pipeline(): Promise<Observable<unknown>> {
    const { log, around } = this;
    const { stop } = around;
    const warn = (message: string): void => around.logger.warn(message);
    const follow = (activity: Activity<unknown, unknown>): void => this.follow(activity);
    switch (this.name) {
      case 'primal':
        primalMetrics(around.registry, this.inboxes);
        return (await import('@paceline/primal')).primalService(log, { stop, warn }).pipe(tap(follow));
      case 'dual':
        return (await import('@paceline/dual')).dualService(log, { stop, warn }).pipe(tap(follow));
      case 'ledger': {
        const count = ledgerMetrics(around.registry, this.steps as Map<number, Ledger>);
        const ledger$ = (await import('@paceline/ledger')).ledgerService(log, {
          stop,
          warn,
          checkpoints: this.retention,
        });
        return merge(ledger$, this.retention.run().pipe(takeUntil(stop))).pipe(
          tap((activity) => (activity.type === 'published' ? count(activity) : follow(activity))),
        );
      }
      case 'audit': {
        const { LiveAudit, shareOf, webhookOf } = await import('@paceline/audit/live');
        const { db, webhook, taken } = around;
        const share = taken && shareOf(log.deployment, log.partitions, taken);
        const audit = new LiveAudit(log, {
          db,
          share,
          webhook: webhookOf(webhook),
          warn,
          storePart: (partition, part) => writePart(log, partition, part),
        });
        // A partition's rows cannot move to another file, so an audit joins no group.
        this.partitions = audit.partitions;
        audit.addMetrics(around.registry);
        return audit.run().pipe(
          tap(({ partition }) => this.steps.set(partition, null)),
          takeUntil(stop),
        );
      }
    }
  }

  private async noteBacklog(partition: number): Promise<void> {
    const backlog = { remains: (): boolean => true };
    this.backlogs.set(partition, backlog);
    // If Kafka cannot be asked, the service itself meets the same fault.
    backlog.remains = await this.log.backlog(this.name, partition).catch(() => (): boolean => false);
  }

  private follow(activity: Activity<unknown, unknown>): void {
    if (activity.type === 'published') return;
    if (activity.type === 'assigned') {
      this.partitions = activity.partitions;
      this.steps.clear();
      this.around.logger.info({ partitions: activity.partitions }, 'assigned');
    } else if (activity.type === 'restoring') this.steps.delete(activity.partition);
    else {
      this.steps.set(activity.partition, activity.step);
      void this.noteBacklog(activity.partition);
      if (this.steps.size === this.partitions!.length) this.around.logger.info('restored');
    }
  }
}
