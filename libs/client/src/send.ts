/** Sends a stream of commands, and passes on their answers. */
import type { Log } from '@paceline/runtime';
import type { Answer, Command, Decision } from '@paceline/schemas';
import { answerTo, DECISIONS } from './answers.ts';
import type { FeedOptions } from './feed.ts';
import { Feeds } from './feeds.ts';

export interface SendOptions extends Pick<FeedOptions<Decision>, 'timeoutMs' | 'onSending'> {
  /** A campaign's answers come in order, and reading them waits for this. */
  onAnswers(answers: Answer[]): void | Promise<void>;
}

/** Resolves once the input has ended and the ledger has dealt with all of it. */
export async function sendAll(
  log: Log,
  batches: AsyncIterable<Command[]> | Iterable<Command[]>,
  { onAnswers, ...options }: SendOptions,
): Promise<void> {
  let onFault!: (error: Error) => void;
  const fault = new Promise<never>((_, reject) => (onFault = reject));
  const feeds = new Feeds(log, {
    ...options,
    results: DECISIONS,
    onResults: (results) => onAnswers(results.map(([command, decision]) => answerTo(command, decision))),
    onFault,
  });
  async function run(): Promise<void> {
    for await (const batch of batches) await feeds.send(batch);
    await feeds.settle();
  }
  // A fault ends it even while it waits for more input.
  await Promise.race([run(), fault]).finally(() => feeds.stop());
}
