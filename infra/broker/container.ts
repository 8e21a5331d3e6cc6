/** A broker in a container, where a Docker engine runs. */
import { KafkaContainer } from '@testcontainers/kafka';
import { getContainerRuntimeClient } from 'testcontainers';

const IMAGE = 'confluentinc/cp-kafka:8.0.0';
const CLIENT_PORT = 9093;

/** Testcontainers would publish the port on every interface. */
class LoopbackKafka extends KafkaContainer {
  constructor(private readonly hostPort: number) {
    super(IMAGE);
  }

  protected override async beforeContainerCreated(): Promise<void> {
    await super.beforeContainerCreated();
    this.hostConfig.PortBindings = { [`${CLIENT_PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: `${this.hostPort}` }] };
  }
}

/** Null if no engine answers. */
export async function startContainer(port: number): Promise<{ brokers: string; stop(): Promise<void> } | null> {
  if (!(await getContainerRuntimeClient().catch(() => null))) return null;
  const container = await new LoopbackKafka(port)
    .withEnvironment({
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false',
      KAFKA_LOG_RETENTION_CHECK_INTERVAL_MS: '1000',
      KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS: '1000',
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1',
    })
    .start();
  return {
    brokers: `${container.getHost()}:${container.getMappedPort(CLIENT_PORT)}`,
    stop: async () => void (await container.stop()),
  };
}
