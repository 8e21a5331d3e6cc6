/** Spreads a stream of commands over the partitions of their campaigns. Make one call at a time. */
import { partitionOf } from '@paceline/hashing';
import type { Log } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { Feed, type FeedOptions } from './feed.ts';
import type { AtOffset } from './matcher.ts';

/** A batch split by partition, each part in order. */
function byPartition(commands: readonly Command[], partitions: number): Map<number, Command[]> {
  const parts = new Map<number, Command[]>();
  let [campaign, part]: [string | null, Command[]] = [null, []];
  for (const each of commands) {
    if (each.campaign !== campaign) {
      const partition = partitionOf((campaign = each.campaign), partitions);
      parts.set(partition, (part = parts.get(partition) ?? []));
    }
    part.push(each);
  }
  return parts;
}

export class Feeds<Item extends AtOffset> {
  private readonly feeds = new Map<number, Feed<Item>>();
  private stopped = false;

  constructor(
    private readonly log: Log,
    private readonly options: FeedOptions<Item>,
  ) {}

  /** None of a batch is sent until the services have answered on all of its partitions. */
  async send(commands: readonly Command[]): Promise<void> {
    const parts = [...byPartition(commands, this.log.partitions)];
    const fresh = parts.filter(([partition]) => !this.feeds.has(partition));
    await Promise.all(fresh.map(([partition]) => this.start(partition)));
    await Promise.all(parts.map(([partition, part]) => this.feeds.get(partition)!.send(part)));
  }

  /** Resolves once the ledger has dealt with all that was sent. */
  async settle(): Promise<void> {
    await Promise.all(Array.from(this.feeds.values(), (feed) => feed.settle()));
  }

  stop(): void {
    this.stopped = true;
    for (const feed of this.feeds.values()) feed.stop();
  }

  private start(partition: number): Promise<void> {
    if (this.stopped) throw new Error('stopped');
    const feed = new Feed(this.log, partition, this.options);
    this.feeds.set(partition, feed);
    return feed.start();
  }
}
