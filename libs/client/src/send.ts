/** Sends a stream of commands, and passes on their answers, with a bounded number unanswered. */
import { partitionOf } from '@paceline/hashing';
import type { Log, LogRecord, NewRecord } from '@paceline/runtime';
import type { Answer, Command } from '@paceline/schemas';
import { barrier } from './barrier.ts';
import { Expected, type Owed } from './expected.ts';
import { Feed, type FeedOptions } from './feed.ts';
import { FreshAnswers } from './fresh-answers.ts';
import { isAlwaysAnswered, keyOfAnswer, keyOfCommand, recordOf } from './wire.ts';

/** Sending to a partition pauses while this many of its commands are unsettled. */
const WINDOW = 10_000;

export interface SendOptions {
  timeoutMs: number;
  /** A campaign's answers come in order. No more are read from their partition until this resolves. */
  onAnswers(answers: Answer[]): void | Promise<void>;
  /** Told just before commands are handed to the log, from when on they may take effect. */
  onSending?(count: number): void;
}

class AnswerFeed extends Feed {
  private readonly expected = new Expected();
  private readonly answers = new FreshAnswers();
  private started = false;

  constructor(
    log: Log,
    partition: number,
    private readonly listener: SendOptions & FeedOptions,
  ) {
    super(log, 'decisions', partition, listener);
  }

  async send(commands: readonly Command[]): Promise<void> {
    if (!this.started) await this.start();
    if (this.expected.size >= WINDOW) await this.settleDownTo(WINDOW / 2);
    const records = commands.map((each) => this.expect(each, isAlwaysAnswered(each) ? 'always' : 'maybe'));
    this.listener.onSending?.(records.length);
    await this.append(records);
  }

  async settleDownTo(size: number): Promise<void> {
    if (this.expected.endsInDoubt) await this.sendBarrier();
    await this.conditions.until(() => this.expected.size <= size && !this.busy);
  }

  protected isOwed(): boolean {
    return this.expected.isOwed;
  }

  protected async receive(records: LogRecord[]): Promise<void> {
    const own = this.answers.among(records).filter((answer) => this.expected.take(keyOfAnswer(answer)));
    if (own.length > 0) await this.listener.onAnswers(own);
  }

  /** Nothing is sent to services that are away, and no answer to an earlier run of the same ids is taken for ours. */
  private async start(): Promise<void> {
    this.started = true;
    await this.follow();
    await this.sendBarrier();
    await this.settleDownTo(0);
  }

  private async sendBarrier(): Promise<void> {
    await this.append([this.expect(barrier(this.partition, this.log.partitions), 'barrier')]);
  }

  private expect(command: Command, kind: Owed['kind']): NewRecord {
    const record = recordOf(command);
    this.expected.add({ key: keyOfCommand(command, record), kind });
    return record;
  }
}

/** A batch split by partition, each part in order. */
export function byPartition(commands: readonly Command[], partitions: number): Map<number, Command[]> {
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

/** Resolves once the input has ended and the ledger has dealt with all of it. */
export async function sendAll(
  log: Log,
  batches: AsyncIterable<Command[]> | Iterable<Command[]>,
  options: SendOptions,
): Promise<void> {
  const feeds = new Map<number, AnswerFeed>();
  async function run(onFault: FeedOptions['onFault']): Promise<void> {
    for await (const batch of batches) {
      const sending = Array.from(byPartition(batch, log.partitions), ([partition, commands]) => {
        if (!feeds.has(partition)) feeds.set(partition, new AnswerFeed(log, partition, { ...options, onFault }));
        return feeds.get(partition)!.send(commands);
      });
      await Promise.all(sending);
    }
    await Promise.all(Array.from(feeds.values(), (feed) => feed.settleDownTo(0)));
  }
  try {
    // A fault ends it even while it waits for more input.
    await new Promise<void>((resolve, reject) => void run(reject).then(resolve, reject));
  } finally {
    for (const feed of feeds.values()) feed.stop();
  }
}
