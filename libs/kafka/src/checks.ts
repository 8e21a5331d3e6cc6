/** Compares a cluster's topics with what Paceline needs, and says in plain words what differs. */
import { LEAST_RETENTION_MS, MAX_RECORD_BYTES } from '@paceline/runtime';
import { LATEST_VERSION } from '@paceline/schemas';
import type { Cluster } from './cluster.ts';
import { refusal, UNKNOWN_TOPIC } from './faults.ts';
import { type Layout, readLayout } from './layout.ts';
import type { TopicMetadata } from './requests.ts';
import { type Config, configsOf, limitIn } from './retention.ts';
import { type AnyTopic, prefixed } from './topics.ts';

export interface Finding {
  /** A `problem` keeps services from starting. */
  level: 'ok' | 'warning' | 'problem';
  subject:
    | 'connection'
    | 'credentials'
    | 'topics'
    | 'partitions'
    | 'retention'
    | 'timestamps'
    | 'size'
    | 'replication'
    | 'version';
  message: string;
}

const LEAST_MESSAGE_BYTES = MAX_RECORD_BYTES + 10_000;
const DAY_MS = 86_400_000;

const problem = (subject: Finding['subject'], message: string): Finding => ({ level: 'problem', subject, message });
const warning = (subject: Finding['subject'], message: string): Finding => ({ level: 'warning', subject, message });

function* checkRetention(topic: AnyTopic, name: string, config: Config): Iterable<Finding> {
  if (config['cleanup.policy']?.includes('compact')) {
    yield problem('retention', `${name} is compacted, which drops records: set cleanup.policy=delete`);
  }
  if (topic === 'decisions') return;
  const flag = topic === 'commands' || topic === 'entries' ? problem : warning;
  const [ms, bytes] = [limitIn(config, 'retention.ms'), limitIn(config, 'retention.bytes')];
  const has = `${name} has retention.ms=${ms}`;
  if (bytes < Infinity) {
    const risk = 'so it may lose records that are still needed, at a time that cannot be foreseen';
    yield flag('retention', `${name} has retention.bytes=${bytes}, ${risk}: set retention.bytes=-1`);
  }
  if (ms < LEAST_RETENTION_MS) {
    yield flag('retention', `${has}, too short for a checkpoint to be made in time: keep a day or more`);
  } else if (ms < DAY_MS) {
    yield warning('retention', `${has}, so an outage of that length loses what is needed: keep a day or more`);
  }
}

function* checkConfig(topic: AnyTopic, name: string, config: Config): Iterable<Finding> {
  if (topic === 'commands' && config['message.timestamp.type'] !== 'LogAppendTime') {
    const remedy = 'set message.timestamp.type=LogAppendTime';
    yield problem(
      'timestamps',
      `${name} keeps its producers' timestamps, but campaigns run on the broker's: ${remedy}`,
    );
  }
  if (Number(config['max.message.bytes']) < LEAST_MESSAGE_BYTES) {
    const has = `${name} has max.message.bytes=${config['max.message.bytes']}`;
    yield problem('size', `${has}, less than Paceline writes: set it to ${LEAST_MESSAGE_BYTES} or more`);
  }
  if (!['producer', 'uncompressed'].includes(config['compression.type'] ?? 'producer')) {
    const has = `${name} has compression.type=${config['compression.type']}`;
    yield warning(
      'size',
      `${has}, so the broker compresses each small batch and every read is slower: set it to producer`,
    );
  }
  if (config['unclean.leader.election.enable'] === 'true') {
    yield warning('replication', `${name} may lose acknowledged records: set unclean.leader.election.enable=false`);
  }
}

function* checkReplicas(
  topic: AnyTopic,
  { topic: name, partitionMetadata }: TopicMetadata,
  config: Config,
): Iterable<Finding> {
  const leaderless = partitionMetadata.filter(({ leader }) => leader < 0).length;
  if (leaderless > 0) yield warning('replication', `${name} has ${leaderless} partitions with no leader`);
  if (topic !== 'commands') return;
  if (partitionMetadata.some(({ replicas }) => replicas.length < 2)) {
    yield warning('replication', `${name} has one replica, so one lost disk loses every campaign on it`);
  } else if (Number(config['min.insync.replicas']) < 2) {
    yield warning('replication', `${name} may acknowledge a command that one broker holds: set min.insync.replicas=2`);
  }
}

async function checkConfigs(cluster: Cluster, topics: readonly AnyTopic[], found: TopicMetadata[]): Promise<Finding[]> {
  const configs = await configsOf(cluster, topics);
  return found.flatMap((metadata, i) => [
    ...checkRetention(topics[i]!, metadata.topic, configs[i]!),
    ...checkConfig(topics[i]!, metadata.topic, configs[i]!),
    ...checkReplicas(topics[i]!, metadata, configs[i]!),
  ]);
}

function checkExistence(found: readonly TopicMetadata[]): Finding[] {
  const missing = found.filter(({ topicErrorCode }) => topicErrorCode === UNKNOWN_TOPIC).map(({ topic }) => topic);
  const findings = found
    .map(({ topic, topicErrorCode }) => topicErrorCode !== 0 && refusal(topicErrorCode, `see the topic ${topic}`))
    .flatMap((fault) => (fault && !fault.retriable ? [problem('credentials', fault.message)] : []));
  if (missing.length === 0) return findings;
  const remedy = 'check --topic-prefix, or run "paceline topics create"';
  return [...findings, problem('topics', `there is no topic ${missing.join(', ')}: ${remedy}`)];
}

function checkCounts(found: readonly TopicMetadata[], pinned: number | null): Finding[] {
  if (pinned === null) return [problem('partitions', 'no partition count is pinned: run "paceline topics create"')];
  const changed = found.filter(({ partitionMetadata }) => partitionMetadata.length !== pinned);
  if (changed.length === 0) return [];
  const counts = changed.map(({ topic, partitionMetadata }) => `${topic} has ${partitionMetadata.length}`).join(', ');
  const why = 'a campaign cannot change partition, so more partitions need a new --topic-prefix';
  return [problem('partitions', `the topics were made with ${pinned} partitions, but ${counts}: ${why}`)];
}

/** Services and tools must know the deployment's version. A client need not: it is answered in its own. */
export function checkVersion({ version }: Pick<Layout, 'version'>): Finding {
  if (version > LATEST_VERSION) {
    return problem(
      'version',
      `the topics are at version ${version}, newer than this release knows (${LATEST_VERSION}): upgrade Paceline`,
    );
  }
  if (version === LATEST_VERSION)
    return { level: 'ok', subject: 'version', message: `the topics are at version ${version}` };
  const remedy = 'stop the older services, run "paceline topics upgrade", and then start these';
  return problem(
    'version',
    `the topics are at version ${version}, and this release needs ${LATEST_VERSION}: ${remedy}`,
  );
}

export interface Inspection {
  layout: Layout | null;
  findings: Finding[];
}

/** What is wrong with some topics. Their configuration takes an ACL of its own to read, so that part is optional. */
export async function inspect(cluster: Cluster, topics: readonly AnyTopic[], configs: boolean): Promise<Inspection> {
  const found = await cluster.describe(topics.map((topic) => prefixed(cluster, topic)));
  const absent = checkExistence(found);
  if (absent.length > 0) return { layout: null, findings: absent };
  const layout = await readLayout(cluster);
  const findings = [
    ...checkCounts(found, layout?.partitions ?? null),
    ...(configs ? await checkConfigs(cluster, topics, found) : []),
  ];
  return { layout, findings };
}
