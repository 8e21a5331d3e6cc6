/** `paceline topics create | upgrade | check`. */
import type { KafkaOptions } from '@paceline/kafka';
import type { Command } from 'commander';
import { wholeNumber } from '../flags.ts';
import { withKafkaFlags } from '../kafka-flags.ts';
import { warn } from '../terminal.ts';

type Options = KafkaOptions & { json?: boolean; partitions?: number; replicationFactor?: number };

async function create(options: Options): Promise<void> {
  const { createTopics, kafkaSettings } = await import('@paceline/kafka');
  const result = await createTopics(kafkaSettings(options), { ...options, warn });
  const lines = result.created.map((topic) => `created ${topic}`);
  const summary = `${lines.length > 0 ? 'The topics have' : 'The topics exist, with'} ${result.partitions} partitions.`;
  console.log(options.json ? JSON.stringify(result) : [...lines, summary].join('\n'));
}

async function upgrade(options: Options): Promise<void> {
  const { kafkaSettings, upgradeTopics } = await import('@paceline/kafka');
  const result = await upgradeTopics(kafkaSettings(options));
  const { from, version } = result;
  const text =
    from === version
      ? `The topics are already at version ${version}.`
      : `The topics went from version ${from} to ${version}. New campaigns get rules ${version}, and open ones keep their own.`;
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
  const topics = program.command('topics').description("make, upgrade or examine Paceline's Kafka topics");
  withKafkaFlags(
    topics
      .command('create')
      .description('make the topics that are missing')
      .option('--partitions <n>', 'fixed for good once made (default: 6)', wholeNumber('--partitions', 1, 10_000))
      .option(
        '--replication-factor <n>',
        'copies of each partition (default: 3, or as many as there are brokers)',
        wholeNumber('--replication-factor', 1, 100),
      )
      .option('--json', 'print one JSON document'),
  ).action(create);
  withKafkaFlags(
    topics
      .command('upgrade')
      .description("turn on this release's rules, once no older instance runs")
      .option('--json', 'print one JSON document'),
  ).action(upgrade);
  withKafkaFlags(
    topics
      .command('check')
      .description('diagnose the connection, credentials, retention, timestamps and partition counts')
      .option('--json', 'print one JSON document'),
  ).action(check);
}
