import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SparseTable } from './sparse-table.ts';

const steps = fc.array(fc.tuple(fc.constantFrom('add', 'add', 'remove', 'sweep', 'restore'), fc.nat(60)), {
  size: 'large',
});

it('holds what a map would, through removals in any order, sweeps and restores', () => {
  const agrees = fc.property(steps, (all) => {
    const map = new Map();
    let [table, last] = [new SparseTable(2, 1), 0];
    const remove = (round) => (table.remove(table.rowOf(round)), map.delete(round));
    for (const [step, n] of all) {
      const rounds = [...map.keys()];
      if (step === 'restore') table = new SparseTable(2, 1, structuredClone(table.save()));
      else if (step === 'remove' && map.size > 0) remove(rounds[n % map.size]);
      else if (step === 'sweep') {
        const swept = Array.from(table.between(last - 3 * n, last - (n % 7)), (round) => (remove(round), round));
        expect(swept).toEqual(rounds.filter((round) => round >= last - 3 * n && round <= last - (n % 7)));
      } else {
        for (let count = 0; count <= n; count++) {
          const row = table.add((last += 1 + (n % 3)));
          [table.numbers[2 * row + 1], table.texts[row]] = [n, `r${last}`];
          map.set(last, [n, `r${last}`]);
        }
      }
      expect([table.size, table.oldest]).toEqual([map.size, map.keys().next().value]);
    }
    const rows = Array.from({ length: last }, (_, index) => table.rowOf(index + 1));
    const held = rows.flatMap((row, index) =>
      row < 0 ? [] : [[index + 1, [table.numbers[2 * row + 1], table.texts[row]]]],
    );
    expect(held).toEqual([...map]);
  });
  fc.assert(agrees, { seed: 1, numRuns: 60 });
});
