/** A command's use of Kafka, from connecting to letting go. */
import { KafkaLog, type KafkaOptions, kafkaSettings } from '@paceline/kafka';
import { warn } from '../terminal.ts';

export interface RemoteOptions extends KafkaOptions {
  /** In seconds: how long Kafka or the services may stay silent. */
  timeout: number;
}

/** The role names the topics that are checked first: `client` for commands and decisions, `audit` for entries. */
export async function onKafka<Result>(
  options: RemoteOptions,
  role: 'client' | 'audit',
  work: (log: KafkaLog) => Promise<Result>,
): Promise<Result> {
  const outageMs = options.timeout * 1000;
  const log = await KafkaLog.connect(kafkaSettings(options), role, { warn, outageMs });
  try {
    return await work(log);
  } finally {
    await log.close();
  }
}

/** `what` says how long the silence was, and what became of the commands. */
export function unanswered(what: string): Error {
  return new Error(
    `${what}. Check that the primal, the ledger and the dual are running (paceline run), or raise --timeout`,
  );
}
