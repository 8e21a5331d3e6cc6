/** Shows what the oldest records would become. It joins no group, and writes nothing to Kafka or the registry. */
import { kafkaSettings } from '@paceline/kafka';
import { UserTopics } from '@paceline/kafka/user-topics';
import { printableLine } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import { readConfig } from './config.ts';
import { Decoders } from './decoders.ts';
import type { BridgeOptions } from './run.ts';
import { SchemaRegistry } from './schema-registry.ts';
import { translate } from './translate.ts';

const RECORDS_A_TOPIC = 10;

type Show = (line: string) => void;

/** A line of a command log. */
function lineOf(command: Command): string {
  const dateOf = (time: number | null): Date | null => (time === null ? null : new Date(time));
  const stated = { ...command, time: dateOf(command.time), at: dateOf(command.at) };
  return printableLine(JSON.stringify(stated, (_, value: unknown) => value ?? undefined));
}

/** Gives the exit code: 1 if any record would be a dead letter. */
export async function dryRun(options: BridgeOptions, print: Show, warn: Show): Promise<number> {
  const { sources, registry: url } = readConfig(options.config);
  const decoders = new Decoders(url === null ? null : new SchemaRegistry(url));
  const names = sources.map(({ topic }) => topic);
  const topics = await UserTopics.connect(kafkaSettings(options), names, {
    outageMs: options.giveUpAfter * 1000,
    warn,
  });
  let exitCode = 0;
  try {
    for (const source of sources) {
      let wanted = RECORDS_A_TOPIC;
      for (const place of topics.placesOf(source.topic)) {
        const records = wanted > 0 ? await topics.oldest(place, wanted) : [];
        wanted -= records.length;
        const decode = await decoders.prepare(source, records);
        for (const record of records) {
          const each = translate(source, decode, record);
          if ('code' in each) {
            const where = `offset ${record.offset} of ${place.topic} partition ${place.partition}`;
            warn(`${where} would be a dead letter (${each.code}): ${printableLine(each.detail)}`);
            exitCode = 1;
          } else print(lineOf(each));
        }
      }
      if (wanted === RECORDS_A_TOPIC) warn(`${source.topic} has no records`);
    }
    return exitCode;
  } finally {
    topics.close();
  }
}
