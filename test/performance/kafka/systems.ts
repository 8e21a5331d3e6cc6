/** The things compared: Paceline's four processes, and the Streams relay. Each has topics and a load of its own. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { commandCodec, decisionCodec } from '@paceline/schemas';
import { kafkaClasspath } from '../../../infra/broker/jars.ts';
import { Deployment } from '../../kafka/deployment.ts';
import { until } from '../../kafka/instance.ts';
import { PROBED, readMemory } from '../heap.ts';
import { Load, openCommand } from './load.ts';

/** Long enough to outlast being frozen while another system is measured. */
const PATIENT = { PACELINE_SESSION_TIMEOUT: '300' };

export class Bench {
  stops = [];

  constructor(brokers, scratch) {
    this.deploy = (partitions) => new Deployment(brokers, scratch).createTopics(partitions);
  }

  /** `before` runs once the services are up, before any campaign is open. */
  async paceline({ campaigns = 1, partitions = 1, before = () => {}, env = PATIENT, contextOf, ...changes } = {}) {
    const deployment = await this.deploy(partitions);
    this.stops.push(() => deployment.stop());
    const services = await deployment.startAll(() => env, PROBED);
    const audited = (what, sql, count) =>
      deployment.until(`the audit's ${what}`, () => deployment.query(sql)[0]?.n >= count, { everyMs: 25 });
    const open = async (ids) => {
      const [{ n }] = deployment.query('SELECT count(*) AS n FROM campaigns');
      await deployment.send(ids.map((id) => openCommand(id, changes)));
      await audited('campaigns', 'SELECT count(*) AS n FROM campaigns', n + ids.length);
    };
    await before(services);
    const ids = Array.from({ length: campaigns }, (_, i) => `campaign-${i}`);
    await open(ids);
    const load = new Load(deployment, decisionCodec, ids, contextOf);
    const settled = () => audited('rounds', 'SELECT sum(rounds) AS n FROM campaigns', load.sent);
    const processes = () => Object.values(services).map(({ child }) => child);
    return { deployment, services, load, settled, processes };
  }

  async relay(guarantee, commitMs) {
    const deployment = await this.deploy(1);
    const java = ['-Dorg.slf4j.simpleLogger.defaultLogLevel=error', '-cp', await kafkaClasspath()];
    const relay = [deployment.brokers, deployment.prefix, guarantee, `${commitMs}`, deployment.folder];
    const child = spawn('java', [...java, join(import.meta.dirname, 'Relay.java'), ...relay], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(child, 'close');
    process.once('exit', () => child.kill('SIGKILL'));
    this.stops.push(() => (child.kill('SIGKILL'), Promise.all([closed, deployment.stop()])));
    let states = '';
    child.stdout.on('data', (chunk) => (states += chunk));
    await until('the relay', () => states.includes('RUNNING') || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error('the relay did not start; it needs a JDK');
    const load = new Load(deployment, commandCodec, ['campaign-0']);
    return { load, settled: () => sleep(300), processes: () => [child] };
  }

  async stopAll() {
    await Promise.all(this.stops.splice(0).map((stop) => stop()));
  }
}

/** Measures each system in turn, again and again, with the others frozen. Gives each one's results by name. */
export async function interleave(systems, repeats, measure) {
  const signal = (system, name) => system.processes().forEach((child) => child.kill(name));
  const results = Object.fromEntries(Object.keys(systems).map((name) => [name, []]));
  for (const system of Object.values(systems)) signal(system, 'SIGSTOP');
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [name, system] of Object.entries(systems)) {
      signal(system, 'SIGCONT');
      // After a freeze, connections may have to be made again.
      await system.load.latency(100, 0.5);
      results[name].push(await measure(system, name));
      await system.settled();
      signal(system, 'SIGSTOP');
    }
  }
  for (const system of Object.values(systems)) signal(system, 'SIGCONT');
  return results;
}

/** Gives what `read` finds in each service, by name. */
export async function ofEach(services, read) {
  return Object.fromEntries(
    await Promise.all(Object.entries(services).map(async ([name, one]) => [name, await read(one)])),
  );
}

/** The memory that a service's heap and buffers hold after a collection. */
export async function liveBytes(instance) {
  return (await readMemory(instance))[0].liveBytes;
}
