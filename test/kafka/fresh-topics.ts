/** Topics of a test's own on the shared broker, and logs on them that close when the test ends. */
import { randomUUID } from 'node:crypto';
import { createTopics, KafkaLog, kafkaSettings } from '@paceline/kafka';
import { otherClient } from '@paceline/kafka/test-kit';
import { inject, onTestFinished } from 'vitest';
import { Deployment } from './deployment.ts';

/** Empty where there is no broker, and the tests are then skipped. */
export const brokers = inject('brokers');

export async function freshTopics(partitions = 1) {
  const prefix = `test-${randomUUID().slice(0, 8)}`;
  const settings = kafkaSettings({ brokers, topicPrefix: prefix }, {});
  await createTopics(settings, { partitions });
  const connect = async (role = 'client', options = {}) => {
    const log = await KafkaLog.connect(settings, role, options);
    onTestFinished(() => log.close());
    return log;
  };
  return { prefix, settings, connect };
}

/** A producer that is not Paceline's, until the test ends. */
export async function otherProducer(options = {}) {
  const producer = otherClient(brokers).producer(options);
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  return producer;
}

export const record = (value) => ({ key: 'k', value: Buffer.from(value) });

export { take } from '@paceline/runtime/test-kit';

export const texts = (records) => records.map(({ value }) => value.toString());

/** A deployment whose processes end with the test. With null partitions, its topics are not made. */
export async function deploy(partitions = 1, on = brokers) {
  const deployment = new Deployment(on, inject('scratch'));
  onTestFinished(() => deployment.stop());
  return partitions === null ? deployment : deployment.createTopics(partitions);
}
