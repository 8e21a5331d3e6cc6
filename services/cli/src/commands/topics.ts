/** `paceline topics create | upgrade | check | checkpoint`. */
import type { Command } from 'commander';
import type { CheckpointFlags } from '../actions/checkpoint.ts';
import type { TopicsFlags } from '../actions/topics.ts';
import { wholeNumber } from '../flags.ts';
import { withClientFlags, withKafkaFlags } from '../kafka-flags.ts';

const actions = (): Promise<typeof import('../actions/topics.ts')> => import('../actions/topics.ts');

export function register(program: Command): void {
  const topics = program.command('topics').description("make, upgrade, examine or trim Paceline's Kafka topics");
  withKafkaFlags(
    topics
      .command('create')
      .description('make the topics that are missing')
      .option(
        '--partitions <n>',
        'how many partitions, which can never change (default: 6)',
        wholeNumber('--partitions', 1, 10_000),
      )
      .option(
        '--replication-factor <n>',
        'copies of each partition (default: 3, or as many as there are brokers)',
        wholeNumber('--replication-factor', 1, 100),
      )
      .option('--retention <duration>', 'the longest that any topic is kept, such as 30d (default: forever)')
      .option('--json', 'print one JSON document'),
  ).action(async (flags: TopicsFlags) => (await actions()).create(flags));
  withKafkaFlags(
    topics
      .command('upgrade')
      .description('convert the topics of release 0.1.0 or 0.2.0, once its services are stopped')
      .option('--json', 'print one JSON document'),
  ).action(async (flags: TopicsFlags) => (await actions()).upgrade(flags));
  withKafkaFlags(
    topics
      .command('check')
      .description('diagnose the connection, credentials, retention, timestamps and partition counts')
      .option('--json', 'print one JSON document'),
  ).action(async (flags: TopicsFlags) => (await actions()).check(flags));
  withClientFlags(
    topics
      .command('checkpoint')
      .description('have the running services make a point to rebuild from')
      .option('--trim', 'then delete the records before the checkpoint')
      .option('--archive <dir>', 'bring this archive up to date before trimming')
      .option('--force', 'trim even what an archive lacks')
      .option('--json', 'print one JSON document'),
  ).action(async (flags: CheckpointFlags) => (await import('../actions/checkpoint.ts')).checkpoint(flags));
}
