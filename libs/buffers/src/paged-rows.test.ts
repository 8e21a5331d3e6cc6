import { deserialize, serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { isSavedPage, PagedRows } from './paged-rows.ts';

const COLUMNS = { floats: 2, ints: 3, texts: 2 };
const FLOATS = [0, -0, NaN, -Infinity, 0.1, 2 ** 53];
const INTS = [0, -1, 7, 2 ** 31 - 1, -(2 ** 31)];
const TEXTS = ['', 'a', 'ünï😀', 'long '.repeat(40)];

const rowIn = (rows, index) => ({
  floats: [0, 1].map((column) => rows.float(index, column)),
  ints: [0, 1, 2].map((column) => rows.int(index, column)),
  texts: [0, 1].map((column) => rows.text(index, column)),
});
const allIn = (rows) => Array.from({ length: rows.size }, (_, at) => rowIn(rows, rows.first + at));

function filled(count) {
  const rows = new PagedRows(COLUMNS);
  for (let row = 0; row < count; row++) {
    rows.setFloat(rows.add(), 0, 2 * row);
    rows.setText(rows.end - 1, 0, `text ${row};`);
  }
  return rows;
}

it.each([1, 2, 3, 4, 5, 6])('holds what an array does, through saves and restores (seed %i)', (seed) => {
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const pick = (items) => items[below(items.length)];
  let [rows, first] = [new PagedRows(COLUMNS), 1];
  const model = [];
  const saves = [];
  const write = (at) => {
    const [index, row, column] = [first + at, model[at], below(2)];
    const kind = below(4);
    if (kind === 0) rows.setFloat(index, column, (row.floats[column] = pick(FLOATS)));
    else if (kind === 1) rows.setInt(index, 2 * column, (row.ints[2 * column] = pick(INTS)));
    else rows.setText(index, column, (row.texts[column] = kind === 2 ? pick(TEXTS) : `t${below(1_000)}`));
  };
  for (let spell = 0; spell < 60; spell++) {
    const [addsInTen, steps] = [pick([1, 5, 9]), pick([1, 5, 300, 900])];
    for (let step = 0; step < steps; step++) {
      if (below(10) < addsInTen) {
        expect(rows.add()).toBe(first + model.length);
        write(model.push({ floats: [0, 0], ints: [0, 0, 0], texts: ['', ''] }) - 1);
      } else if (model.shift()) {
        rows.drop();
        first++;
      }
      if (model.length > 0 && below(2)) write(below(model.length));
    }
    if (below(3) > 0) {
      const saved = rows.save();
      saves.push({ saved, bytes: serialize(saved), held: JSON.stringify(model) });
      if (below(3) === 0) rows = new PagedRows(COLUMNS, below(2) ? saved : deserialize(saves.at(-1).bytes));
    }
    expect([rows.first, rows.end]).toEqual([first, first + model.length]);
    expect(allIn(rows)).toEqual(model);
  }
  for (const { saved, bytes, held } of saves) {
    expect(Buffer.concat(saved.pages).equals(Buffer.concat(deserialize(bytes).pages))).toBe(true);
    expect(JSON.stringify(allIn(new PagedRows(COLUMNS, saved)))).toBe(held);
  }
});

describe('a save', () => {
  it('gives the same page again unless a row of it was written', () => {
    const rows = filled(1_000);
    const before = rows.save().pages;
    rows.setInt(300, 0, 1);
    rows.setInt(rows.add(), 0, 1);
    const after = rows.save().pages;
    expect(after.map((page, at) => page === before[at])).toEqual([true, false, true, false]);
    expect([...before, ...after].every(isSavedPage)).toBe(true);
    expect(isSavedPage(Buffer.from(after[0]))).toBe(false);
  });

  it('is shared with what is restored from it, until that writes', () => {
    const saved = filled(600).save();
    const rows = new PagedRows(COLUMNS, saved);
    rows.setInt(1, 0, 1);
    expect(rows.save().pages.map((page, at) => page === saved.pages[at])).toEqual([false, true, true]);
  });

  it('has nothing of a row that was dropped, and repacks its page only once', () => {
    const rows = filled(300);
    rows.save();
    for (let row = 0; row < 10; row++) rows.drop();
    const { pages } = rows.save();
    expect(['text 9;', 'text 10;'].map((text) => Buffer.concat(pages).includes(text))).toEqual([false, true]);
    expect(rows.save().pages[0]).toBe(pages[0]);
  });
});

it('searches an ascending column', () => {
  const rows = filled(600);
  rows.drop();
  expect([-1, 2, 3, 1_198, 1_199].map((value) => rows.search(0, value))).toEqual([2, 2, 3, 600, 601]);
});

it('inserts floats into every row, and leaves the pages that were saved as they were', () => {
  const columns = { floats: 2, ints: 1, texts: 2 };
  const rows = new PagedRows(columns);
  const add = () => {
    const index = rows.add();
    [0, 1].forEach((column) => rows.setFloat(index, column, index + column / 2));
    rows.setInt(index, 0, -index);
    rows.setText(index, index % 2, `text ${index % 7}`);
  };
  while (rows.size < 600) add();
  while (rows.first < 300) rows.drop();
  const read = (table, floats) =>
    Array.from({ length: 301 }, (_, k) => [
      ...floats.map((column) => table.float(300 + k, column)),
      ...[table.int(300 + k, 0), table.text(300 + k, 0), table.text(300 + k, 1)],
    ]);
  const [before, saved] = [read(rows, [0, 1]), rows.save()];
  rows.insertFloats(1, 2);
  add();
  expect(read(rows, [1, 0, 3, 2])).toEqual(before.map(([a, b, ...rest]) => [0, a, b, 0, ...rest]));
  expect([rows.text(601, 1), read(new PagedRows(columns, saved), [0, 1])]).toEqual(['text 6', before]);
});
