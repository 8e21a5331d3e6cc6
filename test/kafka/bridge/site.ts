/** A user's side of a bridge: four topics, a config file and a client of their own, beside a deployment. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { otherClient } from '@paceline/kafka/test-kit';
import { UserTopics } from '@paceline/kafka/user-topics';
import { command } from '@paceline/schemas';
import { Instance } from '../instance.ts';

const PARTITIONS = { requests: 1, outcomes: 1, decisions: 1, dead: 1 };

export class Site {
  files = 0;

  /** `name` is also that of its campaign. */
  constructor(deployment, name) {
    this.deployment = deployment;
    this.name = name;
    this.prefix = `${deployment.prefix}-${name}`;
    this.kafka = otherClient(deployment.brokers);
    this.admin = this.kafka.admin();
    this.producer = this.kafka.producer();
  }

  topic = (use) => `${this.prefix}-${use}`;

  async open(campaign, partitions = {}) {
    const counts = Object.entries({ ...PARTITIONS, ...partitions });
    const topics = counts.map(([use, numPartitions]) => ({ topic: this.topic(use), numPartitions }));
    await Promise.all([this.admin.connect(), this.producer.connect()]);
    await this.admin.createTopics({ topics, waitForLeaders: false });
    const names = topics.map(({ topic }) => topic);
    const connect = () => UserTopics.connect(this.deployment.settings, names, {}).catch(() => null);
    this.topics = await this.deployment.until('the topics', connect);
    for (const place of names.flatMap((name) => this.topics.placesOf(name))) await this.topics.cluster.range(place);
    const common = { feedback: 'bandit', preset: 'asap', maxReward: 1, actions: ['call'], horizon: { rounds: 1e6 } };
    const settings = JSON.stringify({ id: this.name, ...common, ...campaign });
    await this.deployment.send([command('open', this.name, { id: 'open', settings })]);
    return this;
  }

  /** Writes a config file with the site's topics and campaign filled in, and gives the arguments that run it. */
  configure({ requests, outcomes, decisions, ...rest }) {
    const source = (use, mapping) => mapping && { topic: this.topic(use), campaign: this.name, ...mapping };
    const path = join(this.deployment.folder, `${this.name}-${this.files++}.yaml`);
    const config = {
      requests: source('requests', requests),
      outcomes: source('outcomes', outcomes),
      decisions: decisions && { topic: this.topic('decisions'), ...decisions },
      deadLetters: this.topic('dead'),
      group: this.prefix,
      ...rest,
    };
    writeFileSync(path, JSON.stringify(config));
    return ['bridge', '--config', path];
  }

  start(args, env = {}) {
    const { cliPath, instances } = this.deployment;
    const all = { ...this.deployment.env, PACELINE_HTTP_PORT: '0', PACELINE_SESSION_TIMEOUT: '2', ...env };
    instances.push(new Instance('bridge', [process.execPath, cliPath, ...args], all));
    return instances.at(-1);
  }

  send(use, messages) {
    return this.producer.send({ topic: this.topic(use), messages });
  }

  async records(use) {
    const places = this.topics.placesOf(this.topic(use));
    return (await Promise.all(places.map((place) => this.topics.oldest(place, Infinity)))).flat();
  }

  /** The dead letters, as another client reads them. */
  async letters() {
    const count = (await this.records('dead')).length;
    const consumer = this.kafka.consumer({ groupId: this.topic('reader'), maxWaitTimeInMs: 100 });
    const letters = [];
    await consumer.subscribe({ topic: this.topic('dead'), fromBeginning: true });
    await consumer.run({ eachMessage: async ({ message }) => void letters.push(message) });
    await this.deployment.until('the dead letters', () => letters.length >= count);
    await consumer.disconnect();
    const texts = (headers) => Object.entries(headers).map(([name, text]) => [name.split('.')[1], String(text)]);
    return letters.map(({ key, value, headers }) => ({ key, value, ...Object.fromEntries(texts(headers)) }));
  }

  /** By partition, with -1 where the group has none. */
  async committed(use) {
    const [{ partitions }] = await this.admin.fetchOffsets({ groupId: this.prefix, topics: [this.topic(use)] });
    return partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
  }

  async caughtUp(...uses) {
    for (const use of uses) {
      await this.deployment.until(`the bridge to commit all ${use}`, async () => {
        const [ends, committed] = [await this.admin.fetchTopicOffsets(this.topic(use)), await this.committed(use)];
        return ends.every(({ partition, high }) => committed[partition] === Number(high));
      });
    }
  }

  /** Closes the campaign, so that the audit has all of it, and gives a way to ask for its rows. */
  async audit() {
    const rows = (columns, view, rest = '') =>
      this.deployment.query(`SELECT ${columns} FROM ${view} WHERE campaign = '${this.name}' ${rest}`);
    await this.deployment.send([command('close', this.name, { id: 'close' })]);
    await this.deployment.until('the audit', () => rows('status', 'campaigns')[0]?.status === 'closed');
    return rows;
  }

  async close() {
    this.topics?.close();
    await Promise.all([this.admin.disconnect(), this.producer.disconnect()]);
  }
}
