/** Makes a deployment's topics. */
import { InputError } from '@paceline/messages';
import { LATEST_VERSION } from '@paceline/schemas';
import { checkVersion } from './checks.ts';
import { type Cluster, withCluster } from './cluster.ts';
import { failOn, KafkaFault, UNKNOWN_TOPIC } from './faults.ts';
import { type Layout, readLayout, writeLayout } from './layout.ts';
import { create, endsOf } from './new-topics.ts';
import { commandsKeptMs, describeRetention } from './retention.ts';
import type { KafkaSettings } from './settings.ts';
import { ALL_TOPICS, prefixed } from './topics.ts';

const DEFAULT_PARTITIONS = 6;

export interface TopicPlan {
  /** By default, what the topics already have, or 6. */
  partitions?: number;
  /** By default 3, or as many as there are brokers. */
  replicationFactor?: number;
  /** The longest that a topic is kept. By default as long as `commands` is, or for ever. */
  retentionMs?: number;
  warn?(message: string): void;
}

/** The version of topics that have no layout. Commands that are there already may be an older release's. */
async function begin(cluster: Cluster, partitions: number, { warn }: TopicPlan): Promise<number> {
  const topic = prefixed(cluster, 'commands');
  if ((await endsOf(cluster, topic, partitions)).every((end) => end === 0)) return LATEST_VERSION;
  warn?.(`${topic} already has commands, so run "paceline topics upgrade" before the services`);
  return 1;
}

/** Makes the topics that are missing, and changes none that exists. */
export function createTopics(
  settings: KafkaSettings,
  plan: TopicPlan = {},
): Promise<Omit<Layout, 'madeAt'> & { created: string[] }> {
  return withCluster(settings, 60_000, async (cluster) => {
    const found = await cluster.describe(ALL_TOPICS.map((topic) => prefixed(cluster, topic)));
    for (const { topic, topicErrorCode } of found) {
      if (topicErrorCode !== UNKNOWN_TOPIC) failOn(topicErrorCode, `see the topic ${topic}`);
    }
    const missing = ALL_TOPICS.filter((_, i) => found[i]!.topicErrorCode === UNKNOWN_TOPIC);
    const pinned = missing.includes('layout') ? null : await readLayout(cluster);
    if (pinned && pinned.version > LATEST_VERSION) throw new KafkaFault(checkVersion(pinned).message, false);
    const existing =
      pinned?.partitions ?? found.find(({ topicErrorCode }) => topicErrorCode === 0)?.partitionMetadata.length;
    const partitions = existing ?? plan.partitions ?? DEFAULT_PARTITIONS;
    if (partitions !== (plan.partitions ?? partitions)) {
      throw new InputError(`the topics have ${partitions} partitions, which is fixed: use another --topic-prefix`);
    }
    if (missing.includes('commands') && pinned !== null) {
      const lost = `${prefixed(cluster, 'commands')} is gone, and the other topics came from it`;
      throw new KafkaFault(`${lost}: restore it, or delete them all, or use another --topic-prefix`, false);
    }
    const replicas = plan.replicationFactor ?? Math.min(3, cluster.brokers.length);
    const retentionMs = missing.includes('commands') ? (plan.retentionMs ?? Infinity) : await commandsKeptMs(cluster);
    if (retentionMs !== (plan.retentionMs ?? retentionMs)) {
      const remedy = "change retention.ms on each topic with Kafka's own tools, or leave --retention out";
      throw new InputError(`the topics exist, and commands are kept ${describeRetention(retentionMs)}: ${remedy}`);
    }
    if (missing.length > 0) await create(cluster, missing, partitions, replicas, retentionMs, plan.warn);
    const version = pinned?.version ?? (await begin(cluster, partitions, plan));
    if (pinned === null) await writeLayout(cluster, { partitions, version, madeAt: Date.now() });
    return { partitions, version, created: missing.map((topic) => prefixed(cluster, topic)) };
  });
}
