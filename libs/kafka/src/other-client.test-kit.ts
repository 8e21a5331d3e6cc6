/** Somebody else's Kafka client, for tests: an operator's tool, or a producer that is not Paceline's. */
import kafkajs, { type Admin, type Kafka } from 'kafkajs';

export const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
export const { CompressionTypes } = kafkajs;

export function otherClient(brokers: string): Kafka {
  process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';
  return new kafkajs.Kafka({
    brokers: brokers.split(','),
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 20_000,
    retry: { retries: 12, initialRetryTime: 100, maxRetryTime: 3000, factor: 0.2, multiplier: 2 },
  });
}

export async function asAdmin<T>(brokers: string, work: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = otherClient(brokers).admin();
  await admin.connect();
  return work(admin).finally(() => admin.disconnect());
}

/** Changes some keys of a topic's configuration, and resolves once the broker reports them. */
export function configureTopic(brokers: string, name: string, changes: Record<string, string>): Promise<void> {
  const type = kafkajs.ConfigResourceTypes.TOPIC;
  return asAdmin(brokers, async (admin) => {
    const current = async (): Promise<Record<string, string>> => {
      const { resources } = await admin.describeConfigs({ includeSynonyms: false, resources: [{ type, name }] });
      const own = resources[0]!.configEntries.filter(({ isDefault }) => !isDefault);
      return Object.fromEntries(own.map(({ configName, configValue }) => [configName, configValue]));
    };
    const wanted = Object.entries({ ...(await current()), ...changes });
    const configEntries = wanted.map(([key, value]) => ({ name: key, value }));
    await admin.alterConfigs({ validateOnly: false, resources: [{ type, name, configEntries }] });
    for (let now = await current(); wanted.some(([key, value]) => now[key] !== value);) now = await current();
  });
}

/** Deletes topics, and resolves once they are gone. */
export function deleteTopics(brokers: string, topics: string[]): Promise<void> {
  return asAdmin(brokers, async (admin) => {
    await admin.deleteTopics({ topics, timeout: 20_000 });
    while ((await admin.listTopics()).some((topic) => topics.includes(topic)));
  });
}

/** Joins a group with one protocol and no other, and gives the way to leave it. It reads nothing. */
export async function joinOffering(
  brokers: string,
  { groupId, topic, protocol: name }: Record<'groupId' | 'topic' | 'protocol', string>,
): Promise<() => Promise<void>> {
  const { MemberMetadata } = kafkajs.AssignerProtocol;
  const metadata = MemberMetadata.encode({ version: 0, topics: [topic], userData: Buffer.from('[]') });
  const assigner = { name, version: 0, protocol: () => ({ name, metadata }), assign: async () => [] };
  const options = { groupId, partitionAssigners: [() => assigner], heartbeatInterval: 200, maxWaitTimeInMs: 200 };
  const consumer = otherClient(brokers).consumer(options);
  await consumer.connect();
  await consumer.subscribe({ topic });
  await consumer.run({ eachMessage: async () => {} });
  return () => consumer.disconnect();
}
