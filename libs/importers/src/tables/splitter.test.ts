import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Splitter } from './splitter.ts';

function split(text: string, delimiter: string, size: number) {
  const splitter = new Splitter(delimiter);
  const rows = [];
  for (let at = 0; at < text.length; at += size) rows.push(...splitter.push(text.slice(at, at + size)));
  return [...rows, ...splitter.end()];
}

const cell = fc.record({
  text: fc.string({ unit: fc.constantFrom('a', '1', 'é', '😀', ' ', ',', ';', '\t', '"', '\n'), maxLength: 6 }),
  quoted: fc.boolean(),
});

test('splits as csv-parse does, wherever the chunks are cut', () => {
  const table = fc.array(fc.array(cell, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(
      table,
      fc.constantFrom(',', ';', '\t'),
      fc.integer({ min: 1, max: 60 }),
      fc.boolean(),
      (rows, delimiter, size, ended) => {
        const lines = rows.map((cells) =>
          cells
            .map(({ text, quoted }) =>
              quoted || /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text,
            )
            .join(delimiter),
        );
        const text = lines.join('\n') + (ended ? '\n' : '');
        const actual = split(text, delimiter, size);
        expect(actual.map(({ cells }) => cells)).toEqual(
          parse(text, { delimiter, record_delimiter: '\n', relax_column_count: true }),
        );
        expect(actual.map(({ line }) => line)).toEqual(
          actual.map((_, at) => [...lines.slice(0, at), ''].join('\n').split('\n').length),
        );
      },
    ),
    { seed: 1, numRuns: 1_500 },
  );
});

test('allows spaces around a quoted cell and a quote inside a bare one, and marks text after a closing quote', () => {
  const [spaced, inches, broken] = split('a, "b,c" ,d\n5" disk,x\n"a"b,c\n', ',', 7);
  expect([spaced!.cells, spaced!.fault]).toEqual([['a', 'b,c', 'd'], null]);
  expect([inches!.cells, inches!.fault]).toEqual([['5" disk', 'x'], null]);
  expect(broken!.fault).toContain('text after a closing quote');
});

test('a misplaced quote spoils only its own row, and a quoted cell keeps its spaces', () => {
  const rows = split('"Spring" report\na,"say, ""hi""", "x"\n"b",c\n', ',', 100);
  expect(rows.slice(1)).toEqual([
    { line: 2, cells: ['a', 'say, "hi"', 'x'], fault: null },
    { line: 3, cells: ['b', 'c'], fault: null },
  ]);
});
