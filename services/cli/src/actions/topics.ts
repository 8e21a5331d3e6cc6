/** `paceline topics create | upgrade | check`. */
import { loadConverter } from '@paceline/converter';
import { checkTopics, createTopics, type KafkaOptions, kafkaSettings, upgradeTopics } from '@paceline/kafka';
import { retentionMsOf } from '../flags.ts';
import { warn } from '../terminal.ts';

export type TopicsFlags = KafkaOptions & {
  json?: boolean;
  partitions?: number;
  replicationFactor?: number;
  retention?: string;
};

export async function create(options: TopicsFlags): Promise<void> {
  const result = await createTopics(kafkaSettings(options), {
    ...options,
    retentionMs: await retentionMsOf(options.retention),
    warn,
  });
  const lines = result.created.map((topic) => `created ${topic}`);
  const summary = `${lines.length > 0 ? 'The topics have' : 'The topics exist, with'} ${result.partitions} partitions.`;
  console.log(options.json ? JSON.stringify(result) : [...lines, summary].join('\n'));
}

export async function upgrade(options: TopicsFlags): Promise<void> {
  const converter = await loadConverter();
  const result = await upgradeTopics(kafkaSettings(options), converter);
  const { from, version } = result;
  const text =
    from === version
      ? `The topics are already at version ${version}.`
      : `The topics went from version ${from} to ${version}. Start the services of this release.`;
  console.log(options.json ? JSON.stringify(result) : text);
}

export async function check(options: TopicsFlags): Promise<void> {
  const findings = await checkTopics(kafkaSettings(options));
  const ok = findings.every(({ level }) => level !== 'problem');
  const lines = findings.map(({ level, subject, message }) => `${level.padEnd(8)}${subject.padEnd(12)}${message}`);
  console.log(options.json ? JSON.stringify({ ok, findings }) : lines.join('\n'));
  if (!ok) process.exitCode = 1;
}
