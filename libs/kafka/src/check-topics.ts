/** What `paceline topics check` reports. */
import { checkVersion, type Finding, inspect } from './checks.ts';
import { type Cluster, withCluster } from './cluster.ts';
import { KafkaFault } from './faults.ts';
import { call } from './requests.ts';
import { commandsKeptMs, describeRetention } from './retention.ts';
import { formatAddress, type KafkaSettings } from './settings.ts';
import { ALL_TOPICS, prefixed } from './topics.ts';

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

async function soundFindings(cluster: Cluster, partitions: number | null): Promise<Finding[]> {
  const {
    brokers,
    settings: { tls, sasl },
  } = cluster;
  const identity = sasl ? `${sasl.mechanism} was accepted` : tls?.cert ? 'the certificate was accepted' : 'none needed';
  const sound: [Finding['subject'], string][] = [
    ['connection', `reached ${brokers.map(formatAddress).join(', ')} ${tls ? 'over TLS' : 'in plaintext'}`],
    ['credentials', identity],
    ['topics', `all ${ALL_TOPICS.length} exist`],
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
      const { layout, findings } = await inspect(cluster, ALL_TOPICS, true);
      if (layout) findings.push(checkVersion(layout));
      const faulted = new Set(findings.filter(({ level }) => level === 'problem').map(({ subject }) => subject));
      return [
        ...(await soundFindings(cluster, layout?.partitions ?? null)).filter(({ subject }) => !faulted.has(subject)),
        ...findings,
      ];
    } catch (error) {
      if (!(error instanceof KafkaFault)) throw error;
      const subject = /AUTHORIZATION|AUTHENTICATION/.test(error.type ?? '') ? 'credentials' : 'connection';
      return [{ level: 'problem', subject, message: error.message }];
    }
  });
}
