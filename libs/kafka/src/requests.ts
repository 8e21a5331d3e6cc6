/** The requests that kafkajs encodes and decodes for us, at versions that Kafka 2.4 to 4 all accept. */
import protocol, { type Exchange } from 'kafkajs/src/protocol/requests/index.js';

interface Coded {
  errorCode: number;
}

export interface Node {
  nodeId: number;
  host: string;
  port: number;
}

export interface TopicMetadata {
  topic: string;
  topicErrorCode: number;
  partitionMetadata: { partitionId: number; leader: number; replicas: number[] }[];
}

export interface Offsets {
  responses: { topic: string; partitions: (Coded & { partition: number; offset: string })[] }[];
}

type Explained = Coded & { errorMessage: string | null };

export interface Answers {
  ApiVersions: { apiVersions: { apiKey: number; minVersion: number; maxVersion: number }[] };
  Metadata: { brokers: Node[]; controllerId: number; topicMetadata: TopicMetadata[] };
  ListOffsets: Offsets;
  DeleteRecords: { topics: { partitions: Coded[] }[] };
  CreateTopics: { topicErrors: (Explained & { topic: string })[] };
  DescribeConfigs: {
    resources: (Explained & { resourceName: string; configEntries: { configName: string; configValue: string }[] })[];
  };
  DescribeGroups: { groups: (Coded & { state: string; protocol: string; members: unknown[] })[] };
  GroupCoordinator: Coded & { coordinator: Node };
  JoinGroup: Coded & {
    generationId: number;
    leaderId: string;
    memberId: string;
    members: { memberId: string; memberMetadata: Buffer }[];
  };
  SyncGroup: Coded & { memberAssignment: Buffer };
  Heartbeat: Coded;
  LeaveGroup: Coded;
  OffsetCommit: { responses: { partitions: Coded[] }[] };
  OffsetFetch: Coded & Offsets;
  Produce: { topics: { topicName: string; partitions: (Coded & { partition: number; baseOffset: string })[] }[] };
}

export const API_VERSIONS: Record<keyof Answers | 'Fetch', number> = {
  ApiVersions: 2,
  Metadata: 6,
  ListOffsets: 3,
  DeleteRecords: 1,
  CreateTopics: 3,
  DescribeConfigs: 2,
  DescribeGroups: 2,
  GroupCoordinator: 2,
  JoinGroup: 5,
  SyncGroup: 3,
  Heartbeat: 3,
  LeaveGroup: 2,
  OffsetCommit: 5,
  OffsetFetch: 4,
  Produce: 7,
  Fetch: 11,
};

/** A request, and the way to read an answer of type T. */
export interface Call<T> extends Exchange {
  response: { decode(payload: Buffer): T | Promise<T>; parse(decoded: unknown): unknown };
}

/** Error codes are left in the answer: kafkajs would throw at the first, and hide the partitions that did well. */
export function call<Api extends keyof Answers>(api: Api, parameters: object): Call<Answers[Api]> {
  const { request, response } = protocol.requests[api]!.protocol({ version: API_VERSIONS[api] })(parameters);
  return { request, response: { decode: (payload) => response.decode(payload) as Answers[Api], parse: (all) => all } };
}

/** Groups partitions under their topics, as requests list them. */
export function byTopic<T extends { topic: string }>(items: Iterable<T>): { topic: string; partitions: T[] }[] {
  const topics = new Map<string, T[]>();
  for (const item of items) {
    if (!topics.get(item.topic)?.push(item)) topics.set(item.topic, [item]);
  }
  return Array.from(topics, ([topic, partitions]) => ({ topic, partitions }));
}
