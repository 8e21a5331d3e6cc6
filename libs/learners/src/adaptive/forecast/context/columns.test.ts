import { expect, it } from 'vitest';
import { codesOf } from './codes.ts';
import { findTerms, newTable, newTerms, noteCodes } from './columns.ts';
import { newSample, offerNumber, rankIn } from './ranks.ts';

it('ranks a number as counting would, with ties in the middle, while the sample fills and after', () => {
  const sample = newSample();
  for (let offered = 1; offered <= 500; offered++) {
    offerNumber(sample, (offered * 37) % 41);
    const kept = [...sample.values].filter(Number.isFinite);
    expect(kept).toHaveLength(Math.min(63, offered));
    for (const value of [-1, 0, 7, 7.5, 40, 41]) {
      const [below, equal] = [kept.filter((each) => each < value), kept.filter((each) => each === value)];
      expect(rankIn(sample, value)).toBe((below.length + (equal.length + 1) / 2) / (kept.length + 1));
    }
  }
});

it('keeps the sums of a common text in bounded room, while rare ones come and go and cells widen', () => {
  const [table, terms] = [newTable(1), newTerms(2)];
  const cellOf = (text, width) => {
    const codes = codesOf(['name'], { name: text });
    noteCodes(table, codes, width, 8);
    findTerms(table, codes, terms);
    return table.sums.subarray(terms.starts[0], terms.starts[0] + width);
  };
  for (let lesson = 0; lesson < 1_000; lesson++) {
    const width = 2 + Math.floor(lesson / 400);
    cellOf('common', width)[1]++;
    const rare = cellOf(`rare ${lesson}`, width);
    expect(Math.max(...rare)).toBe(0);
    rare.fill(7);
  }
  expect([...cellOf('common', 4)]).toEqual([0, 1_000, 0, 0]);
  expect(table.sums.length).toBeLessThan(4 * 20);
});
