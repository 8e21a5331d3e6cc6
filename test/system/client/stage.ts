/** The real ring on an embedded log, which a test can start late, restart, or cut off from its clients. */
import { createClient, sendAll } from '@paceline/client';
import { REPLAY, Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { commandCodec } from '@paceline/schemas';
import { onTestFinished } from 'vitest';

export const PATIENT_MS = 100_000;

export const settingsOf = (id, changes = {}) => ({
  id,
  feedback: 'bandit',
  preset: 'asap',
  maxReward: 1,
  resources: { usd: { budget: '1.00', maxCost: '0.30' } },
  actions: ['call'],
  horizon: { rounds: 100_000 },
  ...changes,
});

export class Stage {
  /** The commands of each append that came through `port`. */
  appends = [];

  constructor(partitions = 1) {
    this.log = new EmbeddedLog({ partitions, retain: 'all', now: Date.now, batchRecords: 40, capacityBytes: Infinity });
    /** The log as clients see it. A test may set `beforeAppend` to delay or fail their writes. */
    this.port = {
      partitions,
      range: (...place) => this.log.range(...place),
      read: (...place) => this.log.read(...place),
      append: async (topic, partition, records) => {
        await this.beforeAppend?.(records);
        this.appends.push(records);
        return this.write(topic, partition, records);
      },
    };
    onTestFinished(() => this.stop());
  }

  /** A test may replace it, to split or repeat the records of an append, or to acknowledge it late. */
  write = (topic, partition, records) => this.log.append(topic, partition, records);

  /** With no snapshots, each start works through the log from its beginning, and writes every answer again. */
  start() {
    this.stop();
    this.ring = new Ring(this.log, REPLAY);
    return this;
  }

  stop() {
    this.ring?.stop();
  }

  /** What clients have written, other than barriers. */
  get sent() {
    const commands = this.appends.flat().map(({ value }) => commandCodec.decode(value));
    return commands.filter(({ campaign }) => !campaign.startsWith('barrier-'));
  }

  /** Sends batches of commands as `paceline send` does, and gives their answers. */
  async send(batches, timeoutMs = PATIENT_MS) {
    const answers = [];
    await sendAll(this.port, batches, { timeoutMs, onAnswers: (some) => void answers.push(...some) });
    return answers;
  }

  async client(options = {}) {
    return createClient(options, async () => ({ log: this.port, release() {} }));
  }
}
