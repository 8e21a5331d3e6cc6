/**
 * `npm run test:upgrade -- RELEASE_FOLDER [FROZEN_SECONDS]`: a deployment of release 0.1.0 is replaced instance by
 * instance under its own client's traffic, and then upgraded, as docs/reference/upgrading.md says. An old primal is frozen
 * through the upgrade. Past 300 more seconds, it wakes with a snapshot due.
 */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { partitionOf } from '@paceline/hashing';
import type { CampaignSettings, Client } from '@paceline/host';
import { postingFrames, priceFrames, proposalFrames } from '@paceline/schemas';
import { RING } from '../deployment.ts';
import type { Instance } from '../instance.ts';
import { Callers, KINDS, settingsOf } from './callers.ts';
import { Fleet } from './fleet.ts';
import { checkOutcome } from './outcome.ts';
import { type Stage, withRelease } from './release.ts';
import { lastSnapshots } from './snapshots.ts';

const PARTITIONS = 4;
const OUTPUTS = {
  primal: ['proposals', proposalFrames],
  ledger: ['entries', postingFrames],
  dual: ['prices', priceFrames],
};
const frozenSeconds = Number(process.argv[3] ?? 0);
const say = (text: string) => console.log(`${`${Math.round(performance.now() / 1000)} s`.padStart(6)}  ${text}`);

function idOn(partition: number, name: string): string {
  for (let n = 1; ; n++) if (partitionOf(`${n}-${name}`, PARTITIONS) === partition) return `${n}-${name}`;
}

class Rollout {
  private readonly callers = new Callers();
  private readonly fleet: Fleet;
  private readonly clients: Client[] = [];
  /** What each campaign should open with. */
  private readonly rules: Record<string, number> = {};

  constructor(private readonly stage: Stage) {
    this.fleet = new Fleet(stage.today);
  }

  async run(): Promise<void> {
    const { today, released } = this.stage;
    await Promise.all([...RING, ...RING, 'audit'].map((service) => this.fleet.add(service, released)));
    // A second audit, which nobody remembers to replace.
    const forgotten = { PACELINE_DB: join(today.folder, 'forgotten.db') };
    const forgottenAudit = await released.start('audit', forgotten).ready();
    await this.open('before', KINDS, 1);
    say(`the release runs ${KINDS.length} campaigns on ${PARTITIONS} partitions`);
    await this.expectRefusal('the primal, the ledger, the dual');

    await this.replaceFirstHalf();
    for (const service of RING) await this.takeBack(service);
    await this.open('mixed', KINDS.slice(0, 4), 1);
    for (const service of ['dual', 'ledger']) await this.fleet.replace(service, released, today);
    await this.expectRefusal('the primal');

    const frozen = await this.fleet.freeze('primal', released);
    await this.fleet.add('primal', today);
    await this.progress();
    forgottenAudit.ending = true;
    say((await today.succeed(['topics', 'upgrade'])).trim());
    await this.open('pinned', KINDS.slice(0, 4), 1, { rules: 1 });
    await this.open('after', KINDS.slice(0, 4), 2);
    await this.expectEnd('the forgotten audit', forgottenAudit, /entries .* a newer one may have written it/);
    await today.start('audit', forgotten).ready();

    await this.wake(frozen);
    for (const service of RING) {
      await this.expectEnd(`an old ${service}`, released.start(service), /format 2, .*upgrade Paceline/);
      await this.fleet.shared(service);
    }
    await this.expectEnd('an old audit', released.start('audit'), /upgrade Paceline/, 2);
    await this.progress();
    await this.finish(forgotten.PACELINE_DB);
  }

  private progress(): Promise<void> {
    return this.callers.progress((what, look) => this.stage.today.until(what, look));
  }

  /** Each set of campaigns has a client of its own, so some connect before the upgrade and some after. */
  private async open(name: string, kinds: typeof KINDS, rules: number, more: Partial<CampaignSettings> = {}) {
    const { today, sdk } = this.stage;
    const client = await sdk.connect({ brokers: today.brokers, topicPrefix: today.prefix });
    this.clients.push(client);
    for (const [index, kind] of kinds.entries()) {
      const id = idOn(index % PARTITIONS, [name, kind.feedback, kind.preset, kind.clock].join('-'));
      await this.callers.open(client, { ...settingsOf(id, kind), ...more });
      this.rules[id] = rules;
    }
    await this.progress();
    assert.deepEqual(await today.rules(), this.rules);
  }

  private async expectRefusal(services: string): Promise<void> {
    const { code, stderr } = await this.stage.today.cli(['topics', 'upgrade']);
    assert.equal(code, 1);
    assert.ok(stderr.includes(`an older release still runs ${services}.`), stderr);
    say(`topics upgrade refuses for ${services}`);
  }

  private async expectEnd(who: string, instance: Instance, words: RegExp, expected = 1): Promise<void> {
    instance.ending = true;
    await this.stage.today.until(`${who} to end`, () => !instance.running);
    const { code, errors } = await instance.exit();
    assert.match(errors.join(), words);
    assert.equal(code, expected);
    say(`${who} exits ${code}: ${errors.join()}`);
  }

  private async replaceFirstHalf(): Promise<void> {
    const { today, released } = this.stage;
    for (const service of ['audit', ...RING.toReversed()]) {
      await this.fleet.replace(service, released, today);
      await this.progress();
      say(`one ${service} is replaced`);
    }
    await this.expectRefusal('the primal, the ledger, the dual');
  }

  private async takeBack(service: string): Promise<void> {
    const { today } = this.stage;
    const [topic, frames] = OUTPUTS[service]!;
    const before = await today.records(topic);
    await this.fleet.remove(service, today);
    await this.progress();
    const [snapshots, after] = [await lastSnapshots(today, service), await today.records(topic)];
    // The release saves no version.
    const taken = [...snapshots.entries()].filter(
      ([, each]) => each && (each.saved.version ?? each.saved.state.version),
    );
    assert.equal(taken.length, PARTITIONS / 2);
    for (const [partition, snapshot] of taken) {
      assert.equal(snapshot!.format, 1);
      // From any other start than that snapshot, the old instance would have written something again.
      const since = after[partition].slice(before[partition].length).map(({ value }) => frames.decode(value).follows);
      assert.ok(since.some(({ sequence }) => sequence === snapshot!.sequence));
      assert.ok(since.every(({ sequence }, index) => index === 0 || sequence > since[index - 1].sequence));
    }
    say(`the old ${service} takes ${taken.length} partitions back, from the new one's snapshots`);
    await this.fleet.add(service, today);
  }

  /** Whatever it leaves in the topics is then read by instances that start afresh. */
  private async wake(frozen: Instance): Promise<void> {
    const { today } = this.stage;
    await sleep(frozenSeconds * 1000);
    frozen.child.kill('SIGCONT');
    await this.expectEnd('the woken primal', frozen, /newer/);
    await this.fleet.shared('primal');
    await this.progress();
    const late = (await today.records('proposals')).flatMap((records) => {
      const frames = records.map(({ value }) => proposalFrames.decode(value));
      return frames.slice(frames.findIndex(({ version }) => version === 2)).filter(({ version }) => version === 1);
    });
    say(`${late.flatMap(({ envelopes }) => envelopes).length} of its proposals lie after the upgrade's, to be dropped`);
    for (const service of RING) {
      await this.fleet.replace(service, today, today);
      await this.progress();
    }
  }

  private async finish(secondDb: string): Promise<void> {
    const { today } = this.stage;
    const { callers } = this;
    await callers.stop();
    await Promise.all(this.clients.map((client) => client.disconnect()));
    assert.deepEqual(callers.troubles, []);
    // Once the last holds have timed out, the ledger sends no more ticks.
    const held = "SELECT 1 FROM holds WHERE campaign LIKE '%-broker'";
    await today.until('the holds to time out', () => today.query(held).length === 0);
    const commands = await today.audited();
    await today.audited(secondDb);
    await Promise.all(today.instances.map((instance) => instance.stop('SIGTERM')));

    const waits = callers.waitsMs.toSorted((a, b) => a - b);
    const [median, most] = [waits[waits.length >> 1]!, waits.at(-1)!].map(Math.round);
    say(`${commands} commands in ${Object.keys(this.rules).length} campaigns, with no failed call and no warning.`);
    say(`${waits.length} decisions took ${median} ms at the median, and ${most} ms at most.`);
    for (const line of await checkOutcome(this.stage, this.rules, callers.decisions)) say(line);
    assert.deepEqual(await today.digests(secondDb), await today.digests());
    say("the forgotten audit's file carried on to the same digests.");
  }
}

await withRelease(PARTITIONS, (stage) => new Rollout(stage).run()).catch((error: unknown) => {
  console.error(error);
  // The callers would go on.
  process.exit(1);
});
