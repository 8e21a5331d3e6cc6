/** Sends traffic to a deployment while faults strike it, and checks that nothing came out differently. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SERVICES } from './deployment.ts';
import { mixedTraffic } from './traffic.ts';

const SESSION_SECONDS = 3;
const ENV = { PACELINE_SESSION_TIMEOUT: `${SESSION_SECONDS}` };
/** Commands are sent in this many parts during each fault. */
const PARTS = 20;

/** What can be done to the instances of a service. Audits share no partitions, so each has its own file. */
export class Faults {
  constructor(deployment) {
    this.deployment = deployment;
  }

  live(service) {
    return this.deployment.instances.filter((instance) => instance.service === service && !instance.ending);
  }

  async add(service, db = join(this.deployment.folder, `audit-${this.deployment.instances.length}.db`)) {
    const instance = Object.assign(this.deployment.start(service, { ...ENV, PACELINE_DB: db }), { db });
    await instance.ready();
    return instance;
  }

  async remove(service) {
    assert.equal(await this.live(service)[0].stop('SIGTERM'), 0);
  }

  /** The replacement of an audit carries on in the same file. */
  async kill(service) {
    const [victim] = this.live(service);
    await victim.stop('SIGKILL');
    await this.add(service, victim.db);
  }

  /** Thaws it only once another instance has all its partitions, so that it wakes as a zombie. Needs two instances. */
  async freeze(service) {
    const [victim, other] = this.live(service);
    const share = async (instance) => (await instance.metrics())[`paceline_partitions{service="${service}"}`];
    const { partitions } = this.deployment.log;
    await this.deployment.until(`a ${service} to have partitions`, async () => (await share(victim)) > 0);
    victim.child.kill('SIGSTOP');
    await sleep(SESSION_SECONDS * 1000);
    await this.deployment.until(`another ${service} to take over`, async () => (await share(other)) === partitions);
    await sleep(500);
    victim.child.kill('SIGCONT');
  }
}

/** An action that strikes all four services at once. */
export const everyService = (fault) => () => Promise.all(SERVICES.map(fault));

async function trickle(deployment, commands, spanMs) {
  const size = Math.ceil(commands.length / PARTS);
  for (let at = 0; at < commands.length; at += size) {
    await Promise.all([deployment.send(commands.slice(at, at + size)), sleep(spanMs / PARTS)]);
  }
}

/** A producer may write a command twice when its broker dies, and the repeat's answer then names its own offset. */
function checkDecisions(decisions, commands) {
  const first = new Map();
  for (const { offset: _, ...decision } of decisions) {
    const key = `${decision.campaign} ${decision.command} ${decision.id}`;
    if (first.has(key)) assert.deepEqual(decision, first.get(key));
    else first.set(key, decision);
  }
  const unanswered = commands.filter(
    ({ campaign, type, id }) => type !== 'outcome' && !first.has(`${campaign} ${type} ${id}`),
  );
  assert.deepEqual(unanswered.slice(0, 3), []);
  return decisions.length - first.size;
}

/** `script(faults)` gives the steps, each as `[milliseconds to spread its share of the traffic over, action]`. */
export async function survive(deployment, { campaigns, rounds, script }) {
  const commands = mixedTraffic(campaigns, rounds, true);
  const expected = await deployment.embeddedDigests(commands);
  assert.equal(new Set(Object.values(expected)).size, campaigns);

  const faults = new Faults(deployment);
  await Promise.all(SERVICES.map((service) => faults.add(service)));
  const steps = script(faults);
  const share = Math.ceil(commands.length / steps.length);
  for (const [index, [spanMs, strike]] of steps.entries()) {
    const traffic = trickle(deployment, commands.slice(index * share, (index + 1) * share), spanMs);
    await Promise.all([traffic, sleep(spanMs / 5).then(strike)]);
  }

  for (const { db } of faults.live('audit')) {
    await deployment.closedInAudit(campaigns, db);
    assert.deepEqual(await deployment.digests(db), expected);
  }
  const closes = async () =>
    new Set((await deployment.decisions()).flatMap((each) => (each.command === 'close' ? [each.campaign] : [])));
  await deployment.until('the last decisions', async () => (await closes()).size === campaigns);
  return { commands: commands.length, repeatedDecisions: checkDecisions(await deployment.decisions(), commands) };
}
