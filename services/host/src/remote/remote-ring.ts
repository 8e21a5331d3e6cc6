/** Running services, behind the face that the embedded ring shows a replay. */
import { byPartition, SilenceError } from '@paceline/client';
import { type Log, type Published, Sender } from '@paceline/runtime';
import { type Command, type Posting, postingFrames } from '@paceline/schemas';
import { Subject } from 'rxjs';
import type { ReplayRing } from '../replay/replay.ts';
import { EntryFeed } from './entry-feed.ts';

export class RemoteRing implements ReplayRing {
  readonly posted$ = new Subject<Published<Posting>>();
  private readonly feeds: EntryFeed[];

  /** The postings of the commands sent, and no others, are appended to the entries of `local`. */
  constructor(remote: Log, local: Log, timeoutMs: number, warn: (message: string) => void) {
    this.feeds = Array.from({ length: remote.partitions }, (_, partition) => {
      const entries = new Sender(postingFrames, { log: local, topic: 'entries', partition });
      return new EntryFeed(remote, partition, {
        timeoutMs,
        warn,
        onFault: (error) => this.fail(error),
        publish: async (outgoing) => this.posted$.next(await entries.publish(outgoing)),
      });
    });
  }

  async send(commands: readonly Command[]): Promise<void> {
    const parts = byPartition(commands, this.feeds.length);
    await this.explaining(Array.from(parts, ([partition, part]) => this.feeds[partition]!.send(part)));
  }

  drained(): Promise<void> {
    return this.explaining(this.feeds.map((feed) => feed.drained()));
  }

  fail(error?: Error): void {
    for (const feed of this.feeds) feed.stop(error);
  }

  stop(): void {
    this.fail();
    this.posted$.complete();
  }

  private async explaining(work: Promise<void>[]): Promise<void> {
    await Promise.all(work).catch((error: unknown) => {
      if (!(error instanceof SilenceError)) throw error;
      const begun = this.feeds.some(({ campaigns }) => campaigns.size > 0);
      throw new SilenceError(
        `${error.message}; ${begun ? 'the replay is unfinished, and another needs a new campaign id' : 'nothing was sent'}`,
      );
    });
  }
}
