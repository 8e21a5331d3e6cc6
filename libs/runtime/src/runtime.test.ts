import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as settle } from 'node:timers/promises';
import { command, priceFrames, snapshotCodec } from '@paceline/schemas';
import { afterAll, describe, expect, it } from 'vitest';
import { CommandFileWriter, EmbeddedLog, readCommandFile, Receiver, StretchEnded } from './index.ts';
import { logContract } from './log-contract.test-kit.ts';
import { capture } from './service/chain.ts';
import { decodeState } from './service/saved-state.ts';
import { SnapshotStore } from './service/snapshot-store.ts';

logContract('the embedded log', async () => new EmbeddedLog({ partitions: 3, retain: 'all', now: Date.now }));

it('makes an append wait for the slowest reader, and keeps only the last that all have read', async () => {
  const log = new EmbeddedLog({ capacityBytes: 1_000 });
  const [fast, slow] = [log.read('entries', 0, 0), log.read('entries', 0, 0)];
  let appended = false;
  void log.append('entries', 0, Array(2).fill({ key: null, value: Buffer.alloc(1_000) })).then(() => (appended = true));
  await fast.next();
  await settle();
  expect(appended).toBe(false);
  await slow.next();
  await settle();
  expect([appended, await log.range('entries', 0)]).toEqual([true, { start: 1, end: 2 }]);
});

describe('a receiver', () => {
  /** The envelopes for `prices.slice(from)`, as one record. */
  function record(prices, from, offset = 0, stretch = 1) {
    const outgoing = prices.map((price) => ({
      offset: 0,
      asked: 1,
      event: { prices: [price], lessons: [], room: [], campaign: 'c' },
    }));
    const link = { sequence: 0, checksum: 0 };
    priceFrames.write(stretch, link, outgoing.slice(0, from));
    return { offset, timestamp: null, value: priceFrames.write(stretch, link, outgoing.slice(from))[0].value };
  }
  function accept(...records) {
    const receiver = new Receiver(priceFrames, 'prices');
    return records.flatMap((each) => receiver.accept(each)).map(({ event }) => event.prices[0]);
  }

  it('drops what it has seen, however the repeats are framed', () => {
    expect(accept(record([1, 2], 0), record([1], 0), record([1, 2, 3], 1), record([1, 2, 3, 4], 3))).toEqual([
      1, 2, 3, 4,
    ]);
  });

  it('drops what an earlier stretch writes once a later one has begun', () => {
    expect(accept(record([1], 0), record([1, 2], 1, 1, 2), record([1, 9, 9], 1), record([1, 2, 3], 2, 3, 2))).toEqual([
      1, 2, 3,
    ]);
  });

  it('that is bound to one stretch stops at the next', () => {
    const receiver = new Receiver(
      priceFrames,
      'prices',
      { offset: 0, sequence: 0, checksum: 0, stretch: 1 },
      { isBound: true },
    );
    expect(receiver.accept(record([1], 0))).toHaveLength(1);
    expect(() => receiver.accept(record([1, 2], 1, 1, 2))).toThrow(StretchEnded);
  });

  it('stops at a gap', () => {
    expect(() => accept(record([1], 0), record([1, 2, 3], 2, 5))).toThrow(
      'prices has a gap at offset 5: envelope 1 should come next, not 2',
    );
  });

  it('stops at a repeat that differs, or at what follows one', () => {
    expect(() => accept(record([1, 2, 3], 0), record([9], 0))).toThrow('envelope 0 was written twice');
    expect(() => accept(record([1, 2], 0), record([9, 2, 3], 2))).toThrow('has diverged');
  });
});

describe('snapshots', () => {
  const storeOn = (log, store = new SnapshotStore(log, 'ledger', 0, { chunkBytes: 20 })) => ({
    write: (progress, saved) => store.write(progress, capture(saved)),
    restore: async () => decodeState((await store.list())[0], store.topic),
    kept: async () => (await store.list()).map(({ sequence }) => sequence),
  });
  const at = (sequence, more = {}) => ({ stretch: 1, sequence, inputOffset: 0, recorded: sequence, ...more });
  const state = (name) => ({ state: { name, held: new Map([['a'.repeat(50), -0]]) } });

  it("restore the furthest complete one, not a zombie's later one or a torn one", async () => {
    const log = new EmbeddedLog();
    await storeOn(log).write(at(10), state('furthest'));
    await storeOn(log).write(at(5), state('zombie'));
    const torn = { format: 3, id: 'torn@0@1@20', sequence: 20, index: 0, count: 2, bytes: Buffer.of(1) };
    await log.append('ledger-snapshots', 0, [{ key: null, value: snapshotCodec.encode(torn) }]);
    expect(await storeOn(log).restore()).toEqual(state('furthest'));
  });

  it('of a later stretch come before any of an earlier one', async () => {
    const log = new EmbeddedLog();
    await storeOn(log).write(at(6, { stretch: 2 }), state('later'));
    await storeOn(log).write(at(9), state('void'));
    expect(await storeOn(log).restore()).toEqual(state('later'));
  });

  it('that are ahead of the record leave the last one that is not', async () => {
    const store = storeOn(new EmbeddedLog());
    for (const [sequence, recorded] of [
      [2, 0],
      [5, 3],
      [8, 4],
    ])
      await store.write(at(sequence, { recorded }), state('a'));
    expect(await store.kept()).toEqual([8, 5, 2]);
    await store.write(at(9, { recorded: 8 }), state('a'));
    expect(await store.kept()).toEqual([9, 8]);
  });

  it('of the same commands are ranked by how far they have read, since what lies before may expire', async () => {
    const log = new EmbeddedLog();
    const zombie = storeOn(log);
    await storeOn(log).write(at(10, { inputOffset: 12 }), state('furthest'));
    await zombie.write(at(10, { inputOffset: 8 }), state('zombie'));
    await zombie.write(at(10, { inputOffset: 9 }), state('zombie'));
    expect(await storeOn(log).restore()).toEqual(state('furthest'));
  });

  it('leave only the latest on the topic', async () => {
    const log = new EmbeddedLog();
    const store = storeOn(log);
    await store.write(at(1), state('a'));
    const { end } = await log.range('ledger-snapshots', 0);
    await store.write(at(2), state('b'));
    expect(await log.range('ledger-snapshots', 0)).toEqual({ start: end, end: 2 * end });
  });

  it('of a newer format are refused', async () => {
    const log = new EmbeddedLog();
    const newer = { format: 4, id: 'x', sequence: 1, index: 0, count: 1, bytes: Buffer.of(1) };
    await log.append('ledger-snapshots', 0, [{ key: null, value: snapshotCodec.encode(newer) }]);
    await expect(storeOn(log).restore()).rejects.toThrow(
      'has format 4, newer than this release reads (3): upgrade Paceline',
    );
  });
});

describe('commands.avro', () => {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'commands.avro');
  const commands = Array.from({ length: 3_000 }, (_, index) =>
    command('pause', 'c', { id: `${index}`, note: 'n'.repeat(900) }),
  );
  const writer = new CommandFileWriter(path, 'an engine');
  writer.write(commands);
  writer.close();

  async function read(change = (bytes) => bytes) {
    writeFileSync(`${path}.copy`, change(readFileSync(path)));
    const all = [];
    for await (const batch of readCommandFile(`${path}.copy`)) all.push(...batch.map((each) => ({ ...each })));
    return all;
  }
  const replacing = (from, to) => (bytes) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');

  it('has a sync marker of its own', () => {
    new CommandFileWriter(`${path}.other`, 'an engine').close();
    expect(readFileSync(`${path}.other`).subarray(-16)).not.toEqual(readFileSync(path).subarray(-16));
  });

  it('reads back what was written', async () => expect(await read()).toEqual(commands));

  it.each([
    ['cut short', (bytes) => bytes.subarray(0, -100), 'a block is cut short'],
    ['of a newer format', replacing('paceline.format\x023', 'paceline.format\x024'), 'upgrade Paceline'],
    ['of another schema', replacing('"name":"won"', '"name":"new"'), 'no Command schema'],
    ['not Avro', () => 'hello', 'not an Avro container file'],
  ])('is refused when %s', async (_, change, message) => {
    await expect(read(change)).rejects.toThrow(message);
  });
});
