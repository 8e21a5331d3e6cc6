/** How long a cluster keeps Paceline's topics. */
import type { Cluster } from './cluster.ts';
import { failOn } from './faults.ts';
import { call } from './requests.ts';
import { type AnyTopic, KEPT_TOPICS, prefixed } from './topics.ts';

export type Config = Record<string, string>;

const TOPIC_RESOURCE = 2;

/** Each topic's configuration. With `mayLack`, it is empty for a topic that cannot be read. */
export function configsOf(cluster: Cluster, topics: readonly AnyTopic[], mayLack = false): Promise<Config[]> {
  const resources = topics.map((topic) => ({ type: TOPIC_RESOURCE, name: prefixed(cluster, topic) }));
  return cluster.persist(async () => {
    const answer = await cluster.ask(call('DescribeConfigs', { resources }));
    return resources.map(({ name }) => {
      const { errorCode, configEntries } = answer.resources.find(({ resourceName }) => resourceName === name)!;
      if (!mayLack) failOn(errorCode, `read the configuration of ${name}`);
      return Object.fromEntries(configEntries.map(({ configName, configValue }) => [configName, configValue]));
    });
  });
}

export function limitIn(config: Config, key: 'retention.ms' | 'retention.bytes'): number {
  const limit = Number(config[key] ?? -1);
  return limit < 0 ? Infinity : limit;
}

/** The shortest among the topics that a rebuild or a start needs. */
export async function shortestRetentionMs(cluster: Cluster): Promise<number> {
  const configs = await configsOf(cluster, KEPT_TOPICS, true);
  return Math.min(...configs.map((config) => limitIn(config, 'retention.ms')));
}

export async function commandsKeptMs(cluster: Cluster): Promise<number> {
  const [config] = await configsOf(cluster, ['commands'], true);
  return limitIn(config!, 'retention.ms');
}

export const describeRetention = (ms: number): string => (ms === Infinity ? 'forever' : `for ${ms} ms`);
