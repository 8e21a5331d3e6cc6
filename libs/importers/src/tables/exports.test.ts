import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { read, refusal } from '../scratch.fixture.ts';

const HEADER = 'Day,Campaign,reward,usd';
const rowsOf = (count: number) =>
  Array.from({ length: count }, (_, at) => `2026-06-01,Ad ${at % 3},${1 + (at % 2)},"${1000 + at}.00"`);
const ROWS = rowsOf(3);

/** The rounds that were read, and the lines that were said to be left out. */
async function kept(...lines: string[]) {
  const { rounds, warnings } = await read(`${lines.join('\n')}\n`, [
    'maxReward=9000',
    'horizon.rounds=9000',
    'resources.usd.maxCost=9000',
  ]);
  const totals = warnings.filter((warning) => warning.includes('row of totals'));
  return [rounds.length, ...totals.map((warning) => Number(warning.split(':')[1]))];
}

test.each([
  ['several labelled totals', [...ROWS, 'Total: Campaigns, --,4,"3,003.00"', 'Total: Search,,1,1000'], [3, 5, 6]],
  ['a labelled first row', ['Total,,4,3003', ...ROWS], [3, 2]],
  ['a label in the second cell', [...ROWS, ' --,Total - all campaigns,4,3003'], [3, 5]],
  ['subtotals between the rows', [ROWS[0], ROWS[1], 'June Total,,3,2001', ROWS[2], 'Grand Total,,4,3003'], [3, 4, 6]],
  ['an unlabelled first row', [',,4,3003', ...ROWS], [3, 2]],
  ['an unlabelled last row', [...ROWS, ',,4,3003.01'], [3, 5]],
  ['an unlabelled first row above more rows than are read ahead', [',,7500,17497500', ...rowsOf(5_000)], [5_000, 2]],
  ['a copyright line', [...ROWS, '"©2026 Ads, Inc. All rights reserved."'], [3]],
  [
    'totals and then notes',
    [...ROWS, ',,4,3003', '', 'Report time:,2026/06/02', 'Rows,3', 'Made on June 2, 2026'],
    [3, 5],
  ],
])('an export is read without %s', async (_, lines, expected) =>
  expect(await kept(HEADER, ...lines)).toEqual(expected),
);

test.each([
  ['a first row with no name that sums nothing', [',,1,900', ...ROWS]],
  ['a campaign called Total Care', [ROWS[0], '2026-06-01,Total Care,2,5', ROWS[1], '2026-06-01,Total Care,1,7']],
  ['a named row that happens to be the sum', ['2026-06-01,Big,4,3003', ...ROWS]],
])('%s is data', async (_, lines) => expect(await kept(HEADER, ...lines)).toEqual([4]));

test('the last row of a long log is data, however high its counters have run', async () => {
  const rows = Array.from({ length: 3_000 }, (_, at) => `${at},${at},1,1`);
  expect(await kept('index,round,reward,usd', ...rows, '9000000,9000000,1,1')).toEqual([3_001]);
});

test('a note between rows, or a last row that is cut short, is no footer', async () => {
  expect(await refusal(kept(HEADER, ROWS[0], 'see the other sheet', ROWS[1]))).toContain(':3: has 1 of');
  expect(await refusal(kept('Campaign,reward,usd', 'Ad one,1,5', 'Ad one,1,6', 'Ad on'))).toContain(':4: has 1 of');
});

test.each(['small,0.4,0.001\nlarge,0.9,0.02\n', '2026-06-01;Ad one;0,4;12\n2026-06-02;Ad one;0,5;13\n'])(
  'a file with no header is refused for that (%#)',
  async (log) => expect(await refusal(read(log))).toContain('log.csv:1: found no header'),
);

test.each([
  ['MILLIS', 'INT32', 36_000_250],
  ['MICROS', 'INT64', 36_000_250_000n],
  ['NANOS', 'INT64', 36_000_250_000_000n],
])('a Parquet time in %s is joined to its date, beside a column that cannot be decoded', async (unit, type, time) => {
  const columns = [
    [{ name: 'date', type: 'INT32', converted_type: 'DATE' }, new Date('2026-03-02')],
    [{ name: 'time', type, logical_type: { type: 'TIME', unit, isAdjustedToUTC: false } }, time],
    [{ name: 'wait', type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12, converted_type: 'INTERVAL' }, new Uint8Array(12)],
    [{ name: 'reward', type: 'DOUBLE' }, 0.5],
    [{ name: 'usd', type: 'DOUBLE' }, 2],
  ];
  const bytes = parquetWriteBuffer({
    schema: [
      { name: 'root', num_children: 5 },
      ...columns.map(([element]) => ({ ...element, repetition_type: 'REQUIRED' })),
    ],
    columnData: columns.map(([{ name }, value]) => ({ name, data: [value] })),
  });
  expect((await read(new Uint8Array(bytes))).rounds).toEqual([['2026-03-02T10:00:00.250Z', 'take 0.5 2000000']]);
  expect(await refusal(read(new Uint8Array(bytes), ['columns.usd=wait']))).toContain('column "wait"');
});
