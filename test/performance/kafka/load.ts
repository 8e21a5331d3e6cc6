/** A client that sends requests, in a burst or on a schedule, and times their answers. */
import { setTimeout as sleep } from 'node:timers/promises';
import { draw, drawKey, partitionOf } from '@paceline/hashing';
import { command, commandCodec } from '@paceline/schemas';

const WORLD = drawKey(1, 'benchmark');
const COST = ['0.1', '0.25', '0.4', '0.55', '0.7', '0.85', '1'];

/** Requests are of one option each, of which the budget buys about a fifth. */
export function openCommand(id, changes = {}) {
  const horizon = { rounds: changes.rounds ?? 1_000_000 };
  const resources = { usd: { budget: horizon.rounds / 10, maxCost: 1 } };
  const settings = { id, feedback: 'upfront', maxReward: 1, resources, horizon, lag: changes.lag, caps: changes.caps };
  return command('open', id, { id: 'open', settings: JSON.stringify(settings) });
}

export class Load {
  sent = 0;
  /** By request number: when it was due, until it is answered. */
  dueAt = new Map();
  latencies = null;
  onDrained = () => {};

  /** `codec` reads the decisions topic, on which a relay leaves the commands as they were. */
  constructor(deployment, codec, campaigns, contextOf = () => null) {
    this.contextOf = contextOf;
    this.deployment = deployment;
    this.campaigns = campaigns.map((id) => ({ id, partition: partitionOf(id, deployment.log.partitions) }));
    for (let partition = 0; partition < deployment.log.partitions; partition++) void this.listen(partition, codec);
  }

  async listen(partition, codec) {
    const reader = this.deployment.log.read('decisions', partition, 0);
    for (let records = await reader.next(); records.length > 0; records = await reader.next()) {
      const now = performance.now();
      for (const { value } of records) {
        const { id, code } = codec.decode(value);
        if (code) throw new Error(`the benchmark's command ${id} was rejected: ${code}`);
        const dueAt = this.dueAt.get(Number(id));
        if (dueAt === undefined) continue;
        this.dueAt.delete(Number(id));
        this.latencies?.push(now - dueAt);
      }
      if (this.dueAt.size === 0) this.onDrained();
    }
  }

  /** The next requests, encoded and by partition. Each goes to a campaign drawn at random. */
  prepare(count) {
    const [first, routed] = [this.sent, new Map()];
    for (; this.sent < first + count; this.sent++) {
      const random = (stream) => draw(WORLD, 3 * this.sent + stream);
      const { id: key, partition } = this.campaigns[Math.floor(random(0) * this.campaigns.length)];
      const options = [
        { action: 'take', reward: random(1), cost: { usd: COST[Math.floor(random(2) * 7)] }, mean: null },
      ];
      const value = commandCodec.encode(
        command('request', key, { id: `${this.sent}`, options, context: this.contextOf(this.sent) }),
      );
      if (!routed.get(partition)?.push({ key, value })) routed.set(partition, [{ key, value }]);
    }
    return { first, count, routed };
  }

  send({ first, count, routed }, dueAt) {
    for (let i = first; i < first + count; i++) this.dueAt.set(i, dueAt(i - first));
    return Promise.all(
      Array.from(routed, ([partition, records]) => this.deployment.log.append('commands', partition, records)),
    );
  }

  /** Resolves the moment that every request sent is answered. */
  async drained() {
    if (this.dueAt.size === 0) return;
    let done = false;
    const watching = this.deployment.until('every answer', () => done, { everyMs: 500, timeoutMs: 300_000 });
    await Promise.race([watching, new Promise((resolve) => (this.onDrained = resolve))]);
    done = true;
  }

  /** Requests a second, from the first sent to the last answered. Encoding them is not timed. */
  async burst(count) {
    const prepared = this.prepare(count);
    const start = performance.now();
    await Promise.all([this.send(prepared, () => start), this.drained()]);
    return (1000 * count) / (performance.now() - start);
  }

  /** Sends on a fixed schedule, whatever comes back. */
  async offer(rate, seconds) {
    const [start, total] = [performance.now(), Math.round(rate * seconds)];
    const dueAt = (index) => start + (1000 * index) / rate;
    const appends = [];
    for (let next = 0; next < total;) {
      await sleep(Math.max(0, dueAt(next) - performance.now()));
      const due = Math.min(total, Math.floor(((performance.now() - start) * rate) / 1000) + 1);
      if (due > next) appends.push(this.send(this.prepare(due - next), (i) => dueAt(next + i)));
      next = Math.max(next, due);
    }
    await Promise.all(appends);
  }

  /** Milliseconds from when each request was due until its answer was read. */
  async latency(rate, seconds) {
    const latencies = (this.latencies = []);
    await this.offer(rate, seconds);
    await this.drained();
    this.latencies = null;
    latencies.sort((a, b) => a - b);
    const at = (share) => latencies[Math.floor(share * latencies.length)];
    return { median: at(0.5), p99: at(0.99) };
  }
}
