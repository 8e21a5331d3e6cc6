/** Writes a stream to one partition of `commands` and follows a topic for the results, failing if none come. */
import { Conditions, type Log, type LogRecord, type NewRecord, type Reader, type Topic } from '@paceline/runtime';
import { Watchdog } from './watchdog.ts';

export interface FeedOptions {
  /** How long the topic that is followed may stay silent while something is awaited. */
  timeoutMs: number;
  /** Hears of a fault even while nothing waits on the feed. */
  onFault(error: Error): void;
}

/** The services, or Kafka itself, did not answer in time. */
export class SilenceError extends Error {}

export abstract class Feed {
  private reader: Reader | undefined;
  /** While records are being taken in, any delay is ours. */
  protected busy = false;
  protected readonly conditions = new Conditions();
  private readonly watchdog: Watchdog;

  constructor(
    protected readonly log: Log,
    private readonly topic: Topic,
    protected readonly partition: number,
    private readonly options: FeedOptions,
  ) {
    const silence = `no answer came on partition ${partition} for ${options.timeoutMs / 1000} s`;
    this.watchdog = new Watchdog(
      options.timeoutMs,
      () => !this.busy && (this.conditions.isAwaited || this.isOwed()),
      () => this.fail(new SilenceError(silence)),
    );
  }

  /** Stops following, and makes whatever waits reject. */
  stop(error = new Error('stopped')): void {
    this.conditions.fail(error);
    this.watchdog.stop();
    this.reader?.close();
  }

  protected abstract receive(records: LogRecord[]): Promise<void>;

  /** Whether a result is sure to come, if the services run. */
  protected abstract isOwed(): boolean;

  /** Follows the topic from its present end. Await it before the first append. */
  protected async follow(): Promise<void> {
    this.reader = this.log.read(this.topic, this.partition, await this.endOf(this.topic));
    this.pump(this.reader).catch((error: Error) => this.fail(error));
  }

  protected async endOf(topic: Topic): Promise<number> {
    return (await this.watched(this.log.range(topic, this.partition))).end;
  }

  /** Gives the offset of the last record. */
  protected append(records: readonly NewRecord[]): Promise<number> {
    if (this.conditions.failure) return Promise.reject(this.conditions.failure);
    return this.watched(this.log.append('commands', this.partition, records).then((offsets) => offsets.at(-1)!));
  }

  private async watched<Result>(work: Promise<Result>): Promise<Result> {
    let done = false;
    const finish = (): void => {
      done = true;
      this.conditions.recheck();
    };
    work.then(finish, finish);
    await this.conditions.until(() => done);
    return work;
  }

  private async pump(reader: Reader): Promise<void> {
    for (let records = await reader.next(); records.length > 0; records = await reader.next()) {
      this.busy = true;
      await this.receive(records);
      this.busy = false;
      this.watchdog.heard();
      this.conditions.recheck();
    }
  }

  private fail(error: Error): void {
    if (this.conditions.failure) return;
    this.stop(error);
    this.options.onFault(error);
  }
}
