import { expect, it } from 'vitest';
import { HASH_INTS, hashAt, IdRows } from './id-rows.ts';

const COLUMNS = { floats: 0, ints: HASH_INTS, texts: 0 };
const IDS = 1_500;

/** Six ids share each first word, and so a bucket. Some of them differ in only one other word. */
const hashOf = (id) => [Math.imul(Math.floor(id / 6), 0x9e3779b1), id % 2, 1 - (id % 3)];

it.each([1, 2, 3, 4, 5, 6])('finds what a Map does, through saves and restores with other salts (seed %i)', (seed) => {
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const pick = (items) => items[below(items.length)];
  const salt = () => pick([1, 2 * below(2 ** 30) + 1]);
  let rows = new IdRows(COLUMNS, salt());
  const [queue, newest] = [[], new Map()];
  for (let spell = 0; spell < 60; spell++) {
    const [addsInTen, steps] = [pick([0, 5, 9]), pick([1, 5, 300, 2_000])];
    for (let step = 0; step < steps; step++) {
      const id = below(IDS);
      if (below(10) < addsInTen) {
        queue.push(id);
        newest.set(id, rows.addId(hashOf(id)));
      } else if (queue.length > 0) {
        const oldest = queue.shift();
        if (newest.get(oldest) === rows.first) newest.delete(oldest);
        rows.drop();
      }
    }
    const saved = below(2) ? rows.save() : undefined;
    if (saved && below(2)) rows = new IdRows(COLUMNS, salt(), saved);
    const ids = Array.from({ length: IDS }, (_, id) => id);
    expect(ids.map((id) => rows.find(hashOf(id)))).toEqual(ids.map((id) => newest.get(id) ?? 0));
    expect(Array.from({ length: rows.size }, (_, at) => hashAt(rows, rows.first + at))).toEqual(queue.map(hashOf));
  }
});
