/** Makes topics with as much of their configuration as the cluster takes. Hosted ones refuse some of it. */
import { type Cluster, LATEST } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { call } from './requests.ts';
import { type AnyTopic, configOf, prefixed } from './topics.ts';

const TOPIC_ALREADY_EXISTS = 36;
const CONFIG_REFUSALS = ['INVALID_CONFIG', 'POLICY_VIOLATION', 'INVALID_REQUEST'];

/**
 * A cluster's defaults for these would delete history, or stamp commands with the wrong clock. Each other key only
 * sizes segments, or has a usual default that will do and is checked whenever a service starts.
 */
const NEEDED = ['retention.ms', 'message.timestamp.type'];

interface Setting {
  name: string;
  value: string;
}

interface NewTopic {
  topic: string;
  numPartitions: number;
  replicationFactor: number;
  configEntries: Setting[];
}

function request(cluster: Cluster, topics: NewTopic[], validateOnly: boolean): Promise<void> {
  return cluster.persist(async () => {
    const creation = call('CreateTopics', { topics, validateOnly, timeout: 15_000 });
    const { topicErrors } = await cluster.send(cluster.controller, 'control', creation);
    for (const { topic, errorCode, errorMessage } of topicErrors) {
      if (errorCode !== TOPIC_ALREADY_EXISTS) failOn(errorCode, `create ${topic}`, errorMessage);
    }
  });
}

/** Why the cluster would not make a topic with some settings, or null if it would. It makes nothing. */
async function refusalOf(cluster: Cluster, topic: NewTopic, configEntries: Setting[]): Promise<KafkaFault | null> {
  try {
    await request(cluster, [{ ...topic, configEntries }], true);
    return null;
  } catch (error) {
    if (error instanceof KafkaFault && CONFIG_REFUSALS.includes(error.type ?? '')) return error;
    throw error;
  }
}

/** Each is tried alone, since clusters word their refusals as they like. Throws if one cannot be done without. */
async function refusedSettings(cluster: Cluster, topic: NewTopic): Promise<Setting[]> {
  const refusal = await refusalOf(cluster, topic, topic.configEntries);
  if (!refusal) return [];
  if (await refusalOf(cluster, topic, [])) throw refusal;
  const refused: Setting[] = [];
  for (const setting of topic.configEntries) {
    const fault = await refusalOf(cluster, topic, [setting]);
    if (fault && NEEDED.includes(setting.name)) {
      const remedy = setting.name === 'retention.ms' ? 'give a --retention that it allows, or ' : '';
      const need = `The cluster refuses ${setting.name}=${setting.value}, which cannot be left out`;
      throw new KafkaFault(`${fault.message}. ${need}: ${remedy}make the topics with its own tools`, false, fault.type);
    }
    if (fault) refused.push(setting);
  }
  return refused;
}

export function endsOf(cluster: Cluster, topic: string, partitions: number): Promise<number[]> {
  return cluster.offsetsAt(
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
    LATEST,
  );
}

/** Makes none of the topics if the cluster refuses a setting that is needed. */
export async function create(
  cluster: Cluster,
  topics: AnyTopic[],
  numPartitions: number,
  replicationFactor: number,
  retentionMs: number,
  warn?: (message: string) => void,
): Promise<void> {
  const shared = {
    'cleanup.policy': 'delete',
    'compression.type': 'producer',
    'max.message.bytes': '1048588',
    'min.insync.replicas': replicationFactor >= 3 ? '2' : '1',
    'unclean.leader.election.enable': 'false',
  };
  const wanted = topics.map((topic): NewTopic => {
    const config = Object.entries({ ...shared, ...configOf(topic, retentionMs) });
    const configEntries = config.map(([name, value]) => ({ name, value }));
    return { topic: prefixed(cluster, topic), numPartitions, replicationFactor, configEntries };
  });
  const refused = await Promise.all(wanted.map((topic) => refusedSettings(cluster, topic)));
  const allowed = wanted.map((topic, i) => ({
    ...topic,
    configEntries: topic.configEntries.filter((setting) => !refused[i]!.includes(setting)),
  }));
  await request(cluster, allowed, false);
  for (const setting of new Set(refused.flat().map(({ name, value }) => `${name}=${value}`))) {
    warn?.(`the cluster refuses ${setting}, so its default applies: "paceline topics check" says whether that will do`);
  }
  // A topic exists before its leaders serve it.
  for (const { topic } of wanted) await endsOf(cluster, topic, numPartitions);
}
