/** Converts the topics that each release stored, on a log in memory. test/kafka does the same on a broker. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, summarize } from '@paceline/audit';
import { LiveAudit } from '@paceline/audit/live';
import { loadConverter } from '@paceline/converter';
import { historyOfLog } from '@paceline/history';
import { Ring } from '@paceline/host/ring';
import { ledgerService } from '@paceline/ledger';
import { EmbeddedLog, Receiver, recordsIn } from '@paceline/runtime';
import { command, commandCodec, decisionCodec, peekCommand, postingFrames } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import { lastValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { digestsIn, digestsOf } from '../../support/digests.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { decisionsBefore, load, PARTITIONS, readStored, send } from './deployments.ts';

const { checkConvertible, convertPartition } = await loadConverter();
const EVERY = [0, 1];

async function held(log, topic, partition) {
  const all = [];
  for await (const records of recordsIn(log, topic, partition, await log.range(topic, partition))) all.push(...records);
  return all;
}

const answersOn = async (log, partition) => (await held(log, 'decisions', partition)).map(({ value }) => value);

const isRequestOf = (value, name) => peekCommand(value).type === 'request' && peekCommand(value).campaign === name;

async function convert(log) {
  await checkConvertible(log);
  for (const partition of EVERY) await convertPartition(log, partition);
}

/** Runs the ring until it has answered the commands given. */
async function run(log, values) {
  const ring = new Ring(log, { ticks: false });
  const last = commandCodec.encode(command('pause', 'the last', { id: 'p' }));
  const ends = await send(
    log,
    values.map((some) => [...some, last]),
  );
  for (const partition of EVERY) {
    const isLast = (value) => decisionCodec.decode(value).offset === ends[partition] - 1;
    await expect
      .poll(async () => (await answersOn(log, partition)).some(isLast), { timeout: 60_000, interval: 5 })
      .toBe(true);
  }
  ring.stop();
}

async function digestsOn(log, partition) {
  const records = await held(log, 'entries', partition);
  const receiver = new Receiver(postingFrames, 'entries', {
    ...postingFrames.labelOf(records[0].value).follows,
    offset: 0,
    stretch: 0,
  });
  return digestsOf(records.flatMap((record) => receiver.accept(record)));
}

describe.each([1, 2])('the topics of format %i', (version) => {
  const { topics, audit, sequel } = readStored(version);

  /** With commands that came while the services were down. */
  async function stopped() {
    const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
    await load(log, topics);
    return { log, cuts: await send(log, sequel.beforeUpgrade) };
  }

  it('get the decisions that their release would have made, for every command before the conversion', async () => {
    const { log, cuts } = await stopped();
    await convert(log);
    for (const partition of EVERY) {
      const expected = decisionsBefore(sequel.decisions[partition], cuts[partition]);
      expect(expected.length).toBeGreaterThan(topics.decisions[partition].length);
      expect(decisionsBefore(await answersOn(log, partition), Infinity)).toEqual(expected);
    }
  });

  it('give a retry its old answer', async () => {
    const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
    await load(log, topics);
    // Each campaign ends on a request, so that it still remembers it.
    const isLastRequest = (value, at, all) =>
      all.findLastIndex((other) => isRequestOf(other, peekCommand(value).campaign)) === at;
    const tails = sequel.beforeUpgrade.map((some) => some.filter(isLastRequest));
    const cuts = await send(log, tails);
    await convert(log);
    const retries = await Promise.all(
      tails.map(async (tail, partition) => {
        const answers = decisionsBefore(await answersOn(log, partition), Infinity).slice(-tail.length);
        return tail.map((value, at) => ({ value, answer: answers[at] })).filter(({ answer }) => answer.code === null);
      }),
    );
    await run(
      log,
      retries.map((some) => some.map(({ value }) => value)),
    );
    const essence = ({ campaign, id, round, action, reason, probability, held, spent, bid }) => ({
      campaign,
      id,
      round,
      action,
      reason,
      probability,
      held,
      spent,
      bid,
    });
    for (const partition of EVERY) {
      const again = decisionsBefore(await answersOn(log, partition), Infinity).filter(
        ({ offset }) => offset >= cuts[partition],
      );
      expect(again.slice(0, -1).map(essence)).toEqual(retries[partition].map(({ answer }) => essence(answer)));
    }
    expect(retries.flat().length).toBeGreaterThan(5);
  });

  it('carry on with their audit, which verifies, and equals a rebuilt one', async () => {
    const { log } = await stopped();
    const [db, rebuilt] = ['audit.db', 'rebuilt.db'].map((name) => join(scratchFolder(), name));
    writeFileSync(db, audit);
    await convert(log);
    await run(log, sequel.afterUpgrade);
    const live = new LiveAudit(log, { db, warn: expect.fail });
    const auditing = live.run().subscribe();
    onTestFinished(() => auditing.unsubscribe());
    await expect.poll(() => live.catchUp(30_000), { timeout: 60_000 }).toBe(true);
    const history = () => historyOfLog(log, { earliest: true });
    const verdict = await verify(db, { running: true, withHistory: async (_, use) => use(await history()) });
    expect(verdict).toMatchObject({ differences: [], rerun: sequel.afterUpgrade.flat().length + PARTITIONS });
    await project(await history(), rebuilt);
    expect(digestsIn(summarize(rebuilt, { solve: false }))).toEqual(digestsIn(summarize(db, { solve: false })));
  });

  it('come to the same, whichever write a conversion is killed after', async () => {
    async function killedAfter(count) {
      const { log } = await stopped();
      let writes = 0;
      const dying =
        (name) =>
        async (...call) => {
          const result = await log[name](...call);
          if (++writes === count) throw new Error('killed');
          return result;
        };
      const [range, read] = [log.range.bind(log), log.read.bind(log)];
      const first = convertPartition(
        { partitions: PARTITIONS, range, read, append: dying('append'), trim: dying('trim') },
        0,
      );
      if (count < Infinity) await expect(first).rejects.toThrow('killed');
      else await first;
      await convert(log);
      await run(log, [sequel.afterUpgrade[0].slice(0, 80), []]);
      return { writes, result: [await digestsOn(log, 0), decisionsBefore(await answersOn(log, 0), Infinity)] };
    }
    const { writes, result } = await killedAfter(Infinity);
    expect(writes).toBeGreaterThan(9);
    for (let count = 1; count <= writes; count++)
      expect((await killedAfter(count)).result, `write ${count}`).toEqual(result);
  });

  it('are not converted if their last commands do not give the entries on record', async () => {
    const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
    const recorded = postingFrames.decode(topics.entries[0].at(-1).value).envelopes.at(-1).offset;
    const other = commandCodec.encode(command('pause', 'another', { id: 'p' }));
    const commands = topics.commands[0].map((each) => (each.offset === recorded ? { ...each, value: other } : each));
    // With no snapshots, it begins at the checkpoint or at the start.
    await load(log, { ...topics, commands: [commands], 'primal-snapshots': [] });
    await expect(convertPartition(log, 0)).rejects.toThrow('do not give the entries that are on record');
    expect(await held(log, 'entries', 0)).toHaveLength(topics.entries[0].length);
  });

  it('are refused before any write, even for the sake of a later partition', async () => {
    const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
    const recorded = postingFrames.decode(topics.entries[1].at(-1).value).envelopes.at(-1).offset;
    const other = commandCodec.encode(command('pause', 'another', { id: 'p' }));
    const commands = topics.commands[1].map((each) => (each.offset === recorded ? { ...each, value: other } : each));
    await load(log, { ...topics, commands: [topics.commands[0], commands], 'primal-snapshots': [] });
    const readOnly = { partitions: PARTITIONS, range: log.range.bind(log), read: log.read.bind(log) };
    await expect(checkConvertible(readOnly)).rejects.toThrow('partition 1 do not give the entries that are on record');
  });
});

it('a service that finds unconverted entries says what to run', async () => {
  const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
  await load(log, readStored(1).topics);
  await expect(lastValueFrom(ledgerService(log))).rejects.toThrow('run "paceline topics upgrade"');
});
