/** Makes a deployment's topics, upgrades them and examines them. */
import { InputError } from '@paceline/messages';
import { LATEST_VERSION } from '@paceline/schemas';
import { checkVersion, type Finding, inspect } from './checks.ts';
import { Cluster } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { type Layout, readLayout, writeLayout } from './layout.ts';
import { call } from './requests.ts';
import { configsOf, hasCheckpoints, limitIn } from './retention.ts';
import { formatAddress, type KafkaSettings } from './settings.ts';
import { ALL_TOPICS, type AnyTopic, configOf, OPTIONAL_TOPIC, prefixed } from './topics.ts';
import { appendUpgrades, olderServices, upgrade, type Upgraded } from './upgrade.ts';

const DEFAULT_PARTITIONS = 6;
const UNKNOWN_TOPIC = 3;
const TOPIC_ALREADY_EXISTS = 36;

export interface TopicPlan {
  /** By default, what the topics already have, or 6. */
  partitions?: number;
  /** By default 3, or as many as there are brokers. */
  replicationFactor?: number;
  /** The longest that a topic is kept. By default as long as `commands` is, or for ever. */
  retentionMs?: number;
  /** `false` leaves new topics at version 1. */
  upgrade?: boolean;
  warn?(message: string): void;
}

async function withCluster<T>(
  settings: KafkaSettings,
  outageMs: number,
  work: (cluster: Cluster) => Promise<T>,
): Promise<T> {
  const cluster = new Cluster(settings, { outageMs });
  return work(cluster).finally(() => cluster.close());
}

async function create(
  cluster: Cluster,
  topics: AnyTopic[],
  numPartitions: number,
  replicas: number,
  retentionMs: number,
): Promise<void> {
  const shared = {
    'cleanup.policy': 'delete',
    'compression.type': 'producer',
    'max.message.bytes': '1048588',
    'min.insync.replicas': replicas >= 3 ? '2' : '1',
    'unclean.leader.election.enable': 'false',
  };
  const wanted = topics.map((topic) => ({
    topic: prefixed(cluster, topic),
    numPartitions,
    replicationFactor: replicas,
    configEntries: Object.entries({ ...shared, ...configOf(topic, retentionMs) }).map(([name, value]) => ({
      name,
      value,
    })),
  }));
  await cluster.persist(async () => {
    const request = call('CreateTopics', { topics: wanted, timeout: 15_000 });
    const { topicErrors } = await cluster.send(cluster.controller, 'control', request);
    for (const { topic, errorCode, errorMessage } of topicErrors) {
      if (errorCode !== TOPIC_ALREADY_EXISTS) failOn(errorCode, `create ${topic}`, errorMessage);
    }
  });
  // A topic exists before its leaders serve it.
  for (const { topic } of wanted) {
    await Promise.all(Array.from({ length: numPartitions }, (_, partition) => cluster.range({ topic, partition })));
  }
}

/** Why topics that were there already may not be upgraded unasked, or null if nothing has used them. */
async function signOfUse(cluster: Cluster, partitions: number): Promise<string | null> {
  const topic = prefixed(cluster, 'commands');
  const ranges = await Promise.all(
    Array.from({ length: partitions }, (_, partition) => cluster.range({ topic, partition })),
  );
  if (ranges.some(({ end }) => end > 0)) return `${topic} already has commands`;
  return (await olderServices(cluster)).length > 0 ? 'an older release is running' : null;
}

/** Begins a new deployment with an upgrade, and gives its version. One that is in use is left to `upgradeTopics`. */
async function begin(cluster: Cluster, partitions: number, madeCommands: boolean, plan: TopicPlan): Promise<number> {
  if (plan.upgrade === false) return 1;
  let obstacle: string | null;
  try {
    obstacle = madeCommands ? null : await signOfUse(cluster, partitions);
    if (obstacle === null) await appendUpgrades(cluster, partitions);
  } catch (error) {
    if (!(error instanceof KafkaFault && error.type?.endsWith('_AUTHORIZATION_FAILED'))) throw error;
    obstacle = error.message;
  }
  if (obstacle === null) return LATEST_VERSION;
  plan.warn?.(`${obstacle}, so the topics count as version 1 until "paceline topics upgrade" is run`);
  return 1;
}

async function commandsKeptMs(cluster: Cluster): Promise<number> {
  const [config] = await configsOf(cluster, ['commands'], true);
  return limitIn(config!, 'retention.ms');
}

const describeRetention = (ms: number): string => (ms === Infinity ? 'forever' : `for ${ms} ms`);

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
    if (missing.length > 0) await create(cluster, missing, partitions, replicas, retentionMs);
    const version = pinned?.version ?? (await begin(cluster, partitions, missing.includes('commands'), plan));
    if (pinned === null) await writeLayout(cluster, { partitions, version, madeAt: Date.now() });
    return { partitions, version, created: missing.map((topic) => prefixed(cluster, topic)) };
  });
}

export function upgradeTopics(settings: KafkaSettings): Promise<Upgraded> {
  return withCluster(settings, 60_000, upgrade);
}

/** A client is sent on to the address that each broker advertises, which is often not the one that it was given. */
async function checkBrokers(cluster: Cluster): Promise<Finding[]> {
  const failures = await Promise.all(
    cluster.brokers.map((broker) =>
      cluster.send(broker, 'control', call('ApiVersions', {})).then(
        (): Finding[] => [],
        ({ message }: Error): Finding[] => {
          const hint = `broker ${broker.nodeId} gives that address in its advertised.listeners`;
          return [{ level: 'problem', subject: 'connection', message: `${message} (${hint})` }];
        },
      ),
    ),
  );
  return failures.flat();
}

async function soundFindings(cluster: Cluster, topics: number, partitions: number | null): Promise<Finding[]> {
  const {
    brokers,
    settings: { tls, sasl },
  } = cluster;
  const identity = sasl ? `${sasl.mechanism} was accepted` : tls?.cert ? 'the certificate was accepted' : 'none needed';
  const sound: [Finding['subject'], string][] = [
    ['connection', `reached ${brokers.map(formatAddress).join(', ')} ${tls ? 'over TLS' : 'in plaintext'}`],
    ['credentials', identity],
    ['topics', `all ${topics} exist`],
    ['partitions', `every topic has the ${partitions} that were pinned`],
    ['retention', `commands are kept ${describeRetention(await commandsKeptMs(cluster))}`],
    ['timestamps', "commands carry the broker's time"],
  ];
  return sound
    .slice(0, partitions === null ? 2 : undefined)
    .map(([subject, message]) => ({ level: 'ok', subject, message }));
}

/** Everything that can be said of a deployment, good and bad. */
export function checkTopics(settings: KafkaSettings): Promise<Finding[]> {
  return withCluster(settings, 5000, async (cluster) => {
    try {
      await cluster.describe([prefixed(cluster, 'layout')]);
      const unreachable = await checkBrokers(cluster);
      if (unreachable.length > 0) return unreachable;
      const topics = (await hasCheckpoints(cluster))
        ? ALL_TOPICS
        : ALL_TOPICS.filter((topic) => topic !== OPTIONAL_TOPIC);
      const { layout, findings } = await inspect(cluster, topics, true);
      if (layout) findings.push(checkVersion(layout));
      const faulted = new Set(findings.filter(({ level }) => level === 'problem').map(({ subject }) => subject));
      return [
        ...(await soundFindings(cluster, topics.length, layout?.partitions ?? null)).filter(
          ({ subject }) => !faulted.has(subject),
        ),
        ...findings,
      ];
    } catch (error) {
      if (!(error instanceof KafkaFault)) throw error;
      const subject = /AUTHORIZATION|AUTHENTICATION/.test(error.type ?? '') ? 'credentials' : 'connection';
      return [{ level: 'problem', subject, message: error.message }];
    }
  });
}
