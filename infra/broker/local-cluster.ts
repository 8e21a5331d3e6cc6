/** A throwaway KRaft cluster on loopback, run from Apache Kafka's jars. */
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { kafkaClasspath, run } from './jars.ts';
import { KafkaNode } from './kafka-node.ts';
import { freePort } from './ports.ts';
import { prepareSecurity, type Security } from './security.ts';

export interface LocalClusterOptions {
  nodes?: number;
  /** The first node's plaintext port. By default a free one. */
  port?: number;
  /** Adds TLS, mutual TLS and SASL listeners, and turns the authorizer on. For one node. */
  secured?: boolean;
  /** Runs the JVM's optimising compiler, as a benchmark should. Without it a broker starts on less CPU. */
  optimised?: boolean;
}

export interface LocalCluster {
  /** The plaintext listeners, joined by commas. */
  brokers: string;
  nodes: KafkaNode[];
  security: Security | undefined;
  /** Kills the nodes and deletes their files. */
  stop(): Promise<void>;
}

type Ports = Record<string, number> & { PLAINTEXT: number; CONTROLLER: number };

const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

function serverProperties(id: number, all: readonly Ports[]): Record<string, string | number> {
  const listeners = Object.entries(all[id - 1]!).map(([name, port]) => `${name}://127.0.0.1:${port}`);
  const replicas = Math.min(3, all.length);
  return {
    'process.roles': 'broker,controller',
    'node.id': id,
    'log.dirs': 'data',
    listeners: listeners.join(),
    'advertised.listeners': listeners.join(),
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,TLS:SSL,MTLS:SSL,SASL:SASL_SSL',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': all.map(({ CONTROLLER }, i) => `${i + 1}@127.0.0.1:${CONTROLLER}`).join(),
    'auto.create.topics.enable': 'false',
    'offsets.topic.num.partitions': replicas,
    'offsets.topic.replication.factor': replicas,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': replicas,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1000,
    'log.retention.check.interval.ms': 1000,
    'log.initial.task.delay.ms': 1000,
    'log.cleaner.backoff.ms': 1000,
    'log.cleaner.dedupe.buffer.size': 8 * 2 ** 20,
  };
}

export async function startLocalCluster(options: LocalClusterOptions = {}): Promise<LocalCluster> {
  const classpath = ['-cp', await kafkaClasspath()];
  const root = mkdtempSync(join(tmpdir(), 'paceline-kafka-'));
  const security = options.secured ? await prepareSecurity(root) : undefined;
  const ports: Ports[] = [];
  while (ports.length < (options.nodes ?? 1)) {
    const PLAINTEXT = (ports.length === 0 && options.port) || (await freePort());
    ports.push({ PLAINTEXT, CONTROLLER: await freePort(), ...security?.ports });
  }

  const jvm = ['-Xmx1g', ...(options.optimised ? [] : QUICK_JVM), ...classpath];
  const folder = (id: number): string => join(root, `node-${id}`);
  const nodes = ports.map(({ PLAINTEXT }, i) => new KafkaNode(i + 1, `127.0.0.1:${PLAINTEXT}`, folder(i + 1), jvm));
  const format = ['format', `--cluster-id=${randomBytes(16).toString('base64url')}`, '-c', 'server.properties'];
  const launch = async (node: KafkaNode): Promise<void> => {
    const properties = Object.entries({ ...serverProperties(node.id, ports), ...security?.properties });
    const cwd = folder(node.id);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'server.properties'), properties.map(([key, value]) => `${key}=${value}\n`).join(''));
    const tool = [...QUICK_JVM, ...classpath, 'kafka.tools.StorageTool'];
    await run('java', [...tool, ...format, ...(security?.formatArguments ?? [])], { cwd });
    await node.start();
  };
  const stop = async (): Promise<void> => {
    await Promise.all(nodes.map((node) => node.stop()));
    rmSync(root, { recursive: true, force: true });
  };

  const failure = (await Promise.allSettled(nodes.map(launch))).find((result) => result.status === 'rejected');
  if (failure) {
    await stop();
    throw failure.reason;
  }
  return { brokers: nodes.map(({ address }) => address).join(), nodes, security, stop };
}
