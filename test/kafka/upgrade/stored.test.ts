/** A broker stamps the stored commands anew, so their campaigns are on the event clock. rolling.ts covers the other. */
import { upgradeTopics } from '@paceline/kafka';
import { decisionCodec } from '@paceline/schemas';
import { expect, test } from 'vitest';
import { RING } from '../deployment.ts';
import { brokers, deploy } from '../fresh-topics.ts';
import { lastSnapshot, lastSnapshots } from './snapshots.ts';
import { PARTITIONS, readStored } from './stored-files.ts';
import { append, decisionsExcept, restore, settle } from './stored-run.ts';

/** Where a record of an inner topic lies depends on how its writer batched. */
const BY_BATCHING = /^\.input(\.prices)?\.offset$/;
/** Every third number of the remembered requests is a link of a salted index, which a restore makes again. */
const bySalt = (path) => /\.requests\.numbers\.(\d+)$/.exec(path)?.[1] % 3 === 2;
/** The release reads only the start of a tombstone. */
const MAY_GROW = /^\.state\.tombstones\.[^.]+$/;

/** The paths at which a value lacks or changes something of the release's. Only an object may gain a key. */
function losses(released, today, path = '') {
  if (BY_BATCHING.test(path) || bySalt(path)) return typeof today === 'number' ? [] : [path];
  if (typeof released !== 'object' || released === null) return Object.is(released, today) ? [] : [path];
  if (released.constructor !== today?.constructor) return [path];
  if (released instanceof Set) return losses([...released], [...today], path);
  if (released instanceof Map) {
    const inValues = [...released].flatMap(([key, value]) => losses(value, today.get(key), `${path}.${key}`));
    return [...losses([...released.keys()], [...today.keys()], path), ...inValues];
  }
  if (released.length !== today.length && !MAY_GROW.test(path)) return [path];
  return Object.keys(released).flatMap((key) => losses(released[key], today[key], `${path}.${key}`));
}

/** Unless outcomes show every option, the release never reads the other candidates of an open round, or its draw. */
function dropUnread(saved) {
  for (const { pace, open } of saved.state) {
    if (pace.settings.feedback === 'full') continue;
    for (const round of open.rounds.values()) {
      const { type: _, choice, granted, ...decision } = round.decision;
      const kept = { candidates: [{ ...choice.candidates[granted] }], prices: choice.prices };
      round.decision = { ...decision, wanted: 0, granted: 0, choice: kept };
    }
  }
}

async function load(stored) {
  const deployment = await restore(await deploy(null), stored);
  // That leaves the release's own layout, and services that can start from nothing but its snapshots.
  await deployment.log.trim('layout', 0, 1);
  for (let partition = 0; partition < PARTITIONS; partition++) {
    for (const topic of ['proposals', 'entries', 'prices']) await deployment.log.trim(topic, partition, 1);
  }
  return deployment;
}

test.skipIf(!brokers)(
  'a deployment that release 0.1.0 stored carries on through an upgrade as it would have',
  async () => {
    const { sequel, ...stored } = readStored();
    const deployment = await load(stored);

    await append(deployment, 'commands', sequel.beforeUpgrade);
    const first = deployment.start('all');
    await settle(deployment);
    expect(await first.stop('SIGTERM')).toBe(0);
    for (const service of RING) {
      const released = sequel.snapshots[`${service}-snapshots`].map(lastSnapshot);
      if (service === 'dual') for (const { saved } of released) dropUnread(saved);
      for (const [partition, { format, sequence, saved }] of (await lastSnapshots(deployment, service)).entries()) {
        expect({ format, sequence }).toEqual({ format: 1, sequence: released[partition].sequence });
        expect(losses(released[partition].saved, saved), service).toEqual([]);
      }
    }

    const second = await deployment.start('all').ready();
    expect(await upgradeTopics(deployment.settings)).toMatchObject({ from: 1 });
    await append(deployment, 'commands', sequel.afterUpgrade);
    await deployment.audited();
    expect(await second.stop('SIGTERM')).toBe(0);
    for (const service of RING) {
      expect((await lastSnapshots(deployment, service)).map(({ format }) => format)).toEqual([2, 2]);
    }

    const readable = (partitions) =>
      partitions.flat().map((bytes) => [decisionCodec.decode(bytes), bytes.toString('hex')]);
    expect(readable(await decisionsExcept(deployment, sequel.newCampaigns))).toEqual(readable(sequel.decisions));
    expect(await deployment.digests()).toMatchObject(sequel.digests);
    const withRules2 = Object.entries(await deployment.rules()).filter(([, rules]) => rules === 2);
    expect(withRules2.map(([campaign]) => campaign).sort()).toEqual(sequel.newCampaigns.toSorted());
    expect(await deployment.succeed(['audit', 'verify', '--db', 'audit.db', '--brokers', brokers])).toContain(
      'matches',
    );
  },
);
