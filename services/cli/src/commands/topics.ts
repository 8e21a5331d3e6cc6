/** `paceline topics create | upgrade | check | checkpoint`. */
import type { KafkaOptions } from '@paceline/kafka';
import type { Command } from 'commander';
import type { CheckpointFlags } from '../actions/checkpoint.ts';
import { retentionMsOf, wholeNumber } from '../flags.ts';
import { withClientFlags, withKafkaFlags } from '../kafka-flags.ts';
import { warn } from '../terminal.ts';

type Options = KafkaOptions & { json?: boolean; partitions?: number; replicationFactor?: number; retention?: string };

async function create(options: Options): Promise<void> {
  const { createTopics, kafkaSettings } = await import('@paceline/kafka');
  const result = await createTopics(kafkaSettings(options), {
    ...options,
    retentionMs: await retentionMsOf(options.retention),
    warn,
  });
  const lines = result.created.map((topic) => `created ${topic}`);
  const summary = `${lines.length > 0 ? 'The topics have' : 'The topics exist, with'} ${result.partitions} partitions.`;
  console.log(options.json ? JSON.stringify(result) : [...lines, summary].join('\n'));
}

async function upgrade(options: Options): Promise<void> {
  const { kafkaSettings, upgradeTopics } = await import('@paceline/kafka');
  const converter = await (await import('@paceline/converter')).loadConverter();
  const result = await upgradeTopics(kafkaSettings(options), converter);
  const { from, version } = result;
  const text =
    from === version
      ? `The topics are already at version ${version}.`
      : `The topics went from version ${from} to ${version}. Start the services of this release.`;
  console.log(options.json ? JSON.stringify(result) : text);
}

async function check(options: Options): Promise<void> {
  const { checkTopics, kafkaSettings } = await import('@paceline/kafka');
  const findings = await checkTopics(kafkaSettings(options));
  const ok = findings.every(({ level }) => level !== 'problem');
  const lines = findings.map(({ level, subject, message }) => `${level.padEnd(8)}${subject.padEnd(12)}${message}`);
  console.log(options.json ? JSON.stringify({ ok, findings }) : lines.join('\n'));
  if (!ok) process.exitCode = 1;
}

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
  ).action(create);
  withKafkaFlags(
    topics
      .command('upgrade')
      .description('convert the topics of release 0.1.0 or 0.2.0, once its services are stopped')
      .option('--json', 'print one JSON document'),
  ).action(upgrade);
  withKafkaFlags(
    topics
      .command('check')
      .description('diagnose the connection, credentials, retention, timestamps and partition counts')
      .option('--json', 'print one JSON document'),
  ).action(check);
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
