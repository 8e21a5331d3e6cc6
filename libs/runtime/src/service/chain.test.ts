import { PagedRows } from '@paceline/buffers';
import { snapshotCodec } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { EmbeddedLog } from '../embedded-log.ts';
import { capture } from './chain.ts';
import { decodeState, encodeState } from './saved-state.ts';
import { SnapshotStore } from './snapshot-store.ts';

const TOPIC = 'ledger-snapshots';
const COLUMNS = { floats: 4, ints: 0, texts: 0 };
const [PAGE_ROWS, PAGE_BYTES] = [256, 8_200];

const valuesIn = (rows) => Array.from({ length: rows.size }, (_, at) => rows.float(rows.first + at, 0));
const recordsOf = (log) => log.range(TOPIC, 0);

/** One instance of a service, whose state is some pages. `changes` replace methods of its view of the log. */
function instanceOn(log, { pages = 10, chunkBytes = 5_000, ...changes } = {}) {
  const rows = new PagedRows(COLUMNS);
  for (let row = 0; row < pages * PAGE_ROWS; row++) rows.add();
  const view = Object.assign(Object.create(log), changes);
  const store = new SnapshotStore(view, 'ledger', 0, { chunkBytes });
  return {
    rows,
    view,
    /** Changes one page, and saves. */
    save(sequence, { isWhole = false, recorded = sequence } = {}) {
      rows.setFloat(rows.first + ((sequence * PAGE_ROWS) % rows.size), 0, sequence);
      return store.write({ stretch: 1, sequence, inputOffset: 0, recorded }, capture({ state: rows.save() }), isWhole);
    },
  };
}

const listed = (log) => new SnapshotStore(log, 'ledger', 0).list();
const linksOf = (snapshot) => (snapshot ? [...linksOf(snapshot.follows), snapshot.sequence] : []);
const chainOn = async (log) => linksOf((await listed(log))[0]);

async function expectToRestore(log, { rows }) {
  const { state } = decodeState((await listed(log))[0], TOPIC);
  expect(valuesIn(new PagedRows(COLUMNS, state))).toEqual(valuesIn(rows));
}

describe('a whole state', () => {
  const state = { floats: Float64Array.of(-0, NaN), bytes: Buffer.of(1), map: new Map([[1, Int32Array.of(2)]]) };
  const decode = (bytes) => decodeState({ format: 3, bytes: () => bytes }, 'a test');

  it('keeps its other typed arrays, which hold on to no pages', () => {
    const bytes = encodeState({ ...state, rows: instanceOn(new EmbeddedLog()).rows.save() });
    expect(decode(bytes)).toMatchObject(state);
    expect(decode(bytes).bytes.buffer).not.toBe(bytes.buffer);
  });

  it('is read with pages that a chain can leave out', () => {
    const { rows } = decode(encodeState({ rows: instanceOn(new EmbeddedLog()).rows.save() }));
    expect(capture(rows).pages).toHaveLength(10);
  });

  it('is refused if it is cut short', () => {
    expect(() => decode(encodeState(state).subarray(0, -1))).toThrow('a saved state is damaged');
  });
});

describe('a chain', () => {
  it('grows by what changed', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await one.save(1);
    const { end } = await recordsOf(log);
    expect(await one.save(2)).toBe(PAGE_BYTES);
    expect(await recordsOf(log)).toEqual({ start: 0, end: end + 2 });
    await expectToRestore(log, one);
  });

  it('begins again before it is twice the state, and the last one is deleted', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    for (let sequence = 1; sequence <= 12; sequence++) {
      await one.save(sequence);
      await expectToRestore(log, one);
    }
    expect((await listed(log)).map(linksOf)).toEqual([[11, 12], [11]]);
  });

  it('begins again when the state has shrunk, and when a whole one is asked for', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await one.save(1);
    for (let row = 0; row < 7 * PAGE_ROWS; row++) one.rows.drop();
    await one.save(2);
    expect(await chainOn(log)).toEqual([2]);
    expect(await one.save(3, { isWhole: true })).toBe(PAGE_BYTES);
    expect(await chainOn(log)).toEqual([3]);
  });

  it('stays while the next is ahead of the record', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await one.save(1);
    await one.save(2);
    await one.save(4, { isWhole: true, recorded: 3 });
    expect((await listed(log)).map(linksOf)).toEqual([[4], [1, 2], [1]]);
  });

  it('has each state as it was when its write was asked for', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await Promise.all([1, 2, 3].map((sequence) => one.save(sequence)));
    const written = (await listed(log)).map((each) => valuesIn(new PagedRows(COLUMNS, decodeState(each, TOPIC).state)));
    expect(written.map((values) => values.filter(Boolean))).toEqual([[1, 2, 3], [1, 2], [1]]);
  });

  it('counts only up to a link that lacks a chunk', async () => {
    const [log, copy] = [new EmbeddedLog(), new EmbeddedLog()];
    const one = instanceOn(log);
    for (const sequence of [1, 2, 3, 4]) await one.save(sequence);
    const isLost = ({ sequence, index }) => sequence === 3 && index === 1;
    const records = await log.read(TOPIC, 0, 0).next();
    await copy.append(
      TOPIC,
      0,
      records.filter(({ value }) => !isLost(snapshotCodec.decode(value))),
    );
    expect(await chainOn(copy)).toEqual([1, 2]);
  });

  it('does not count once its first chunk has expired, and a live instance then begins another', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await one.save(1);
    await one.save(2);
    await log.trim(TOPIC, 0, 1);
    expect(await listed(log)).toEqual([]);
    await one.save(3);
    expect(await chainOn(log)).toEqual([3]);
    await expectToRestore(log, one);
  });

  it('is not followed after a write that failed', async () => {
    const log = new EmbeddedLog();
    const one = instanceOn(log);
    await one.save(1);
    one.view.append = () => Promise.reject(new Error('away'));
    await expect(one.save(2)).rejects.toThrow('away');
    delete one.view.append;
    await one.save(3);
    await expectToRestore(log, one);
  });

  it("is not followed past a zombie's snapshot, whose trim may come at any time", async () => {
    const log = new EmbeddedLog();
    const trims = [];
    const [live, zombie] = [instanceOn(log), instanceOn(log, { trim: async (...trim) => trims.push(trim) })];
    await live.save(1);
    await zombie.save(2);
    await live.save(3);
    await log.trim(...trims[0]);
    expect(await chainOn(log)).toEqual([3]);
    await expectToRestore(log, live);
  });

  it('is kept whole by a zombie that is behind', async () => {
    const log = new EmbeddedLog();
    const [live, zombie] = [instanceOn(log), instanceOn(log)];
    await live.save(5);
    await live.save(6);
    await zombie.save(1);
    await zombie.save(2);
    expect(await chainOn(log)).toEqual([5, 6]);
  });

  it('that is large is written in several turns, and again if a zombie trims it meanwhile', async () => {
    const log = new EmbeddedLog();
    const [live, zombie] = [instanceOn(log, { pages: 500, chunkBytes: 800_000 }), instanceOn(log)];
    let appends = 0;
    live.view.append = async (...append) => {
      if (++appends === 2) await zombie.save(1);
      return log.append(...append);
    };
    await live.save(2);
    expect([appends, await chainOn(log)]).toEqual([4, [2]]);
    await expectToRestore(log, live);
  });
});
