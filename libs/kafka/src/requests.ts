/** The requests that kafkajs encodes and decodes for us, and the versions of each that Paceline speaks. */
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
  Produce: {
    topics: {
      topicName: string;
      partitions: (Coded & { partition: number; baseOffset: string; logAppendTime: string })[];
    }[];
  };
}

export type Api = keyof Answers | 'Fetch';

/** Each request's key, and its oldest and newest version. Kafka 1.1 has all the oldest, and Kafka 4 still does. */
export const APIS: Record<Api, [key: number, oldest: number, newest: number]> = {
  Produce: [0, 3, 7],
  Fetch: [1, 4, 11],
  ListOffsets: [2, 2, 3],
  Metadata: [3, 4, 6],
  OffsetCommit: [8, 2, 5],
  OffsetFetch: [9, 2, 4],
  GroupCoordinator: [10, 0, 2],
  JoinGroup: [11, 2, 5],
  Heartbeat: [12, 0, 3],
  LeaveGroup: [13, 0, 2],
  SyncGroup: [14, 0, 3],
  DescribeGroups: [15, 0, 2],
  ApiVersions: [18, 0, 0],
  CreateTopics: [19, 2, 3],
  DeleteRecords: [21, 0, 1],
  DescribeConfigs: [32, 1, 2],
};

/** A request, and the way to read an answer of type T, at whichever version a session picks. */
export interface Call<T> {
  api: Api;
  at(version: number): { request: Exchange['request']; decode(payload: Buffer): T | Promise<T> };
}

export function call<Name extends keyof Answers>(api: Name, parameters: object): Call<Answers[Name]> {
  return {
    api,
    at(version) {
      const { request, response } = protocol.requests[api]!.protocol({ version })(parameters);
      return { request, decode: (payload) => response.decode(payload) as Answers[Name] };
    },
  };
}

/** Groups partitions under their topics, as requests list them. */
export function byTopic<T extends { topic: string }>(items: Iterable<T>): { topic: string; partitions: T[] }[] {
  const topics = new Map<string, T[]>();
  for (const item of items) {
    if (!topics.get(item.topic)?.push(item)) topics.set(item.topic, [item]);
  }
  return Array.from(topics, ([topic, partitions]) => ({ topic, partitions }));
}
