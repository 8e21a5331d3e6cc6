/** Writes a stream of commands to one partition, with a bounded number unsettled, and fails if no results come. */
import { Conditions, type Log } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { barrier } from './barrier.ts';
import { type AtOffset, Matcher, type ResultTopic } from './matcher.ts';
import { Watchdog } from './watchdog.ts';
import { Window } from './window.ts';
import { recordOf } from './wire.ts';

export interface FeedOptions<Item extends AtOffset> {
  results: ResultTopic<Item>;
  /** How long the results may stay silent while one is awaited. */
  timeoutMs: number;
  /** A partition's results come in order, and reading them waits for this. */
  onResults(results: [Command, Item][]): void | Promise<void>;
  /** Told just before commands are handed to the log, from when on they may take effect. */
  onSending?(count: number): void;
  /** Hears of a fault even while nothing waits on the feed. */
  onFault?(error: Error): void;
}

/** The services, or Kafka itself, did not answer in time. */
export class SilenceError extends Error {}

export class Feed<Item extends AtOffset> {
  /** A barrier is kept as null, since its result is of no interest. */
  private readonly matcher: Matcher<Command | null, Item>;
  private readonly conditions = new Conditions();
  private readonly watchdog: Watchdog;
  private readonly window = new Window();
  /** The offsets of the last command, and of the last that is sure to have a result. */
  private readonly last = { sent: -1, sure: -1 };
  /** How many calls of `onResults` are unfinished. While any is, the delay is ours. */
  private busy = 0;

  constructor(
    private readonly log: Log,
    private readonly partition: number,
    private readonly options: FeedOptions<Item>,
  ) {
    this.matcher = new Matcher(log, partition, options.results, {
      onMatches: (matches) => this.take(matches),
      onFault: (error) => this.fail(error),
    });
    const silence = `no answer came on partition ${partition} for ${options.timeoutMs / 1000} s`;
    this.watchdog = new Watchdog(
      options.timeoutMs,
      () => this.busy === 0 && (this.conditions.isAwaited || this.matcher.unsettled.has(this.last.sure)),
      () => this.fail(new SilenceError(silence)),
    );
  }

  /** Resolves once the services have answered, so that nothing is sent to services that are away. */
  async start(): Promise<void> {
    await this.watched(this.matcher.listen());
    await this.sendBarrier();
    await this.settle();
  }

  async send(commands: readonly Command[]): Promise<void> {
    for (let at = 0; at < commands.length;) {
      const part = commands.slice(at, at + (await this.room()));
      at += part.length;
      this.options.onSending?.(part.length);
      await this.append(part, part);
    }
  }

  async settle(): Promise<void> {
    const { matcher, last } = this;
    if (last.sure < last.sent && matcher.unsettled.size > 0) await this.sendBarrier();
    await this.conditions.until(() => matcher.unsettled.size === 0 && this.busy === 0);
  }

  /** Stops reading, and makes whatever waits reject. */
  stop(error = new Error('stopped')): void {
    this.conditions.fail(error);
    this.watchdog.stop();
    this.matcher.stop();
  }

  /** How many may be sent. A full window is left to drain by half, so that writes stay large. */
  private async room(): Promise<number> {
    const { matcher, window, last } = this;
    const { unsettled } = matcher;
    while (unsettled.size >= window.size) {
      if (!unsettled.has(last.sure)) await this.sendBarrier();
      const hasDrained = (): boolean => unsettled.size <= window.size / 2 || !unsettled.has(last.sure);
      await this.conditions.until(() => hasDrained() && this.busy === 0);
    }
    return window.size - unsettled.size;
  }

  private sendBarrier(): Promise<void> {
    return this.append([barrier(this.partition, this.log.partitions)], [null]);
  }

  private async append(commands: readonly Command[], sent: readonly (Command | null)[]): Promise<void> {
    if (this.conditions.failure) throw this.conditions.failure;
    const [queued, sentMs] = [this.matcher.unsettled.size + commands.length, performance.now()];
    const offsets = await this.watched(this.matcher.send(commands.map(recordOf), sent));
    this.last.sent = offsets.at(-1)!;
    this.window.sent({ offset: this.last.sent, queued, sentMs });
    this.window.review(this.matcher.unsettled, performance.now());
    this.last.sure = offsets[commands.findLastIndex(this.options.results.isAlwaysGiven)] ?? this.last.sure;
  }

  private async take(matches: [Command | null, Item][]): Promise<void> {
    const own = matches.filter((match): match is [Command, Item] => match[0] !== null);
    this.window.review(this.matcher.unsettled, performance.now());
    this.busy++;
    if (own.length > 0) await this.options.onResults(own);
    this.busy--;
    this.watchdog.heard();
    this.conditions.recheck();
  }

  /** The same work, but it rejects as soon as the feed fails, and the watchdog counts the wait. */
  private async watched<Value>(work: Promise<Value>): Promise<Value> {
    let done = false;
    const finish = (): void => {
      done = true;
      this.conditions.recheck();
    };
    work.then(finish, finish);
    await this.conditions.until(() => done);
    return work;
  }

  private fail(error: Error): void {
    if (this.conditions.failure) return;
    this.stop(error);
    this.options.onFault?.(error);
  }
}
