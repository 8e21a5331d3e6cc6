/** One small log, as people and spreadsheets save it. */
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { CLOCK, read, refusal } from '../scratch.fixture.ts';

const HEADER = 'time,round,action,reward,usd';
const ROWS = [
  '2026-03-02T15:00:00Z,1,small,0.5,1250.25',
  '2026-03-02T15:00:00Z,1,large,0.75,2.5',
  '2026-03-14T19:30:00Z,2,small,0.125,1.125',
];
const CLEAN = `${[HEADER, ...ROWS].join('\n')}\n`;
const ROUNDS = [
  ['2026-03-02T15:00:00.000Z', 'small 0.5 1250250000', 'large 0.75 2500000'],
  ['2026-03-14T19:30:00.000Z', 'small 0.125 1125000'],
];
const records = ROWS.map((row) => row.split(',')).map(([time, round, action, reward, usd]) => ({
  time,
  round: Number(round),
  action,
  reward: Number(reward),
  usd: Number(usd),
}));
const parquet = parquetWriteBuffer({
  rowGroupSize: 2,
  columnData: [
    { name: 'time', data: records.map(({ time }) => new Date(time!)) },
    { name: 'round', data: [1n, 1n, 2n] },
    { name: 'action', data: records.map(({ action }) => action) },
    { name: 'reward', data: records.map(({ reward }) => reward) },
    { name: 'usd', data: records.map(({ usd }) => usd) },
  ],
});

test.each<[string, string | Uint8Array]>([
  ['clean', CLEAN],
  ['gzipped', gzipSync(CLEAN)],
  ['tabs in UTF-16', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['old Mac line ends, and none at the end', CLEAN.trim().replaceAll('\n', '\r')],
  ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',').replace('1250,25', '1.250,25 €')],
  ["Excel's sep line", `sep=^\n${CLEAN.replaceAll(',', '^')}`],
  ['every cell quoted', CLEAN.replace(/[^,\n]+/g, '"$&"').replace('1250.25', '$$1,250.25')],
  ['spaces after the commas', CLEAN.replaceAll(',', ', ')],
  [
    'titles and blank rows',
    `Spend, by request, March,,,\nRows,3,,,\n\n,,Results,,\n${HEADER}\n${ROWS.join('\n  \n')}\n,,,,\n\n`,
  ],
  ['headers in another case and spacing', CLEAN.replace(HEADER, 'Time Stamp, ROUND ,Action,Re_ward,USD ($)')],
  ['an empty last column', `${HEADER}\n${ROWS.join(',\n')},\n`],
  ['a column of notes that some rows leave out', `${HEADER},note\n${ROWS[0]},"one\ntwo"\n${ROWS[1]}\n${ROWS[2]}\n`],
  ['two files joined', `${HEADER}\n${ROWS[0]}\n${ROWS[1]}\n\ufeff${HEADER}\n${ROWS[2]}\n`],
  ['a round written as 1.0', CLEAN.replace(',1,large', ',1.0,large')],
  ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  [
    'a date and a local time apart',
    CLEAN.replace('time', 'date,time')
      .replaceAll('2026-03-02T15:00:00Z', '3/2/2026,10:00')
      .replace('2026-03-14T19:30:00Z', '3/14/2026,3:30 PM'),
  ],
  [
    'wide',
    'time,small.reward,small.usd,large_reward,large_usd,total_reward\n2026-03-02 10:00,0.5,1250.25,0.75,2.5,1\n2026-03-14 15:30,0.125,1.125,,,1\n',
  ],
  ['JSON Lines', records.map((record) => JSON.stringify(record)).join('\n')],
  [
    'JSON Lines with costs nested',
    records.map(({ usd, ...rest }) => JSON.stringify({ ...rest, type: 'banner', cost: { usd } })).join('\n'),
  ],
  ['a JSON array', JSON.stringify(records)],
  ['an indented JSON array', JSON.stringify(records, null, 2)],
  ['a JSON array under keys', JSON.stringify({ errors: [], result: { rows: records }, more: false })],
  [
    'pages of JSON',
    [records.slice(0, 1), records.slice(1)].map((data) => JSON.stringify({ data }, null, 1)).join('\n'),
  ],
  ['indented JSON objects', records.map((record) => JSON.stringify(record, null, 2)).join('\n')],
  ['Parquet', new Uint8Array(parquet)],
])('%s', async (_, log) => {
  expect(await read(log, [CLOCK])).toMatchObject({ rounds: ROUNDS, warnings: [] });
});

test('rows of units and of totals are left out, with a warning', async () => {
  const { rounds, warnings } = await read(`${HEADER}\n,,,share,$\n${ROWS.join('\n')}\nTotal,,,1.375,1253.875\n`);
  expect(rounds).toEqual(ROUNDS);
  expect(warnings).toEqual([
    'log.csv:2: left out this row, which looks like a row of units',
    'log.csv:6: left out this row, which looks like a row of totals',
  ]);
});

test("the campaign's own headers and format do not reach its open command", async () => {
  const own = await read(CLEAN.replace('reward,usd', 'pCTR,price'), [
    'columns={ reward: pctr, usd: Price }',
    'format.decimalMark=point',
  ]);
  expect(own.commands).toEqual((await read(CLEAN)).commands);
});

test("a wide log's actions take the campaign's spelling and order", async () => {
  const { rounds } = await read('LARGE Reward,LARGE USD,GPT-4.1 Reward,GPT-4.1 USD\n1,2,0.5,1\n', [
    'actions=[gpt-4.1, large]',
  ]);
  expect(rounds).toEqual([[null, 'gpt-4.1 0.5 1000000', 'large 1 2000000']]);
});

test('a wide log may have as many actions as a campaign', async () => {
  const actions = Array.from({ length: 1_000 }, (_, at) => `${'model'.repeat(16)}${at}`);
  const { rounds } = await read(
    `${actions.map((name) => `${name}.reward,${name}.usd`).join()}\n${actions.map(() => '1,2').join()}\n`,
  );
  expect(rounds).toEqual([[null, ...actions.map((name) => `${name} 1 2000000`)]]);
});

test('damaged files are read or refused, and never crash', async () => {
  const forms = [
    CLEAN,
    CLEAN.replaceAll(',', ';'),
    records.map((record) => JSON.stringify(record)).join('\n'),
    JSON.stringify(records),
  ];
  const edit = fc.tuple(
    fc.nat(300),
    fc.nat(4),
    fc.string({ unit: fc.constantFrom(...'",;.\n\r\0{}-e9 €'), maxLength: 3 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...forms), fc.array(edit, { minLength: 1, maxLength: 3 }), async (form, edits) => {
      const log = edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), form);
      expect(await refusal(read(log))).toMatch(/^(?:was accepted|log\.csv)/);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test.each(['%s', '[%s]'])('a JSON number keeps every digit, at any depth (%#)', async (form) => {
  const object = '{"reward":0.30000000000000004,"a":{"b":{"c":{"usd":1234.00000049999999999}}}}';
  const { commands } = await read(form.replace('%s', object), ['columns.usd=a.b.c.usd']);
  expect(commands[1]!.options).toEqual([
    { action: 'take', reward: 0.1 + 0.2, cost: { usd: '1234.00000049999999999' }, mean: null },
  ]);
});

test('Parquet decimals and 32-bit floats come out as they were written', async () => {
  const log = parquetWriteBuffer({
    columnData: [
      { name: 'reward', data: [0.1] },
      { name: 'usd', data: [1_234_567_890_123_456_789n] },
    ],
    schema: [
      { name: 'root', num_children: 2 },
      { name: 'reward', type: 'FLOAT', repetition_type: 'REQUIRED' },
      {
        name: 'usd',
        type: 'FIXED_LEN_BYTE_ARRAY',
        type_length: 16,
        converted_type: 'DECIMAL',
        scale: 16,
        precision: 30,
        repetition_type: 'REQUIRED',
      },
    ],
  });
  const { commands } = await read(new Uint8Array(log));
  expect(commands[1]!.options).toMatchObject([{ reward: 0.1, cost: { usd: '123.4567890123456789' } }]);
});

test.each<[string | Uint8Array, string]>([
  ['', 'log.csv: is empty'],
  [`${HEADER}\n`, 'log.csv: has no rows below its header'],
  ['0.5,1\n0.2,3\n', 'log.csv:1: found no header'],
  ['[{"type":"tick"}]', 'log.csv: is one JSON array of commands'],
  ['[]', 'log.csv:1: has no object with keys'],
  ['[{"reward":1,"usd":1},{"rew', 'log.csv, row 2: is cut short or is not valid JSON'],
  ['[{"reward":1,"usd":1},{"reward":1,"usd":-1}]', 'log.csv, row 2, column "usd": "-1" is negative'],
  ['{"a":[{"reward":1}],"b":{"c":[{"usd":1}]}}', 'log.csv: its rows could be the list ".a" or ".b.c"'],
  [`[{"usd":"${'1'.repeat(3_000_000)}"}]`, 'log.csv, row 1: is over 1 MiB long'],
  ['\x7fELF\x02\x01\x03\x04', 'log.csv: is not text'],
  ['PK\x03\x04....', 'log.csv: cannot be read as a workbook'],
  [gzipSync(CLEAN).subarray(0, 50), 'log.csv: the gzip data is cut short'],
  [new Uint8Array(parquet, 0, 200), 'log.csv: cannot be read as Parquet'],
  ['reward,usd\n1,1\n1,"2\n', 'log.csv:3: a quote is never closed'],
  [`reward,usd\n1,1\n${'1'.repeat(3_000_000)}`, 'log.csv:3: the row is over 1 MiB long'],
  [`{"reward":1,"usd":1}\n{"usd":"${'1'.repeat(3_000_000)}"}`, 'log.csv:2: is over 1 MiB long'],
  [
    'reward,cost\n1,1\n',
    'log.csv:1: no column "usd" among "reward", "cost"; add it, or give the log\'s own header as columns.usd',
  ],
  ['Reward,usd,REWARD\n1,1,1\n', 'log.csv:1: columns 1 and 3 could both be "reward"'],
  ['a.reward,a.usd,b.reward\n1,1,1\n', 'no column "b.usd"'],
  ['a.reward,a.usd,b.usd\n1,1,1\n', 'no column "b.reward"'],
])('refuses unusable file %#', async (log, message) => {
  expect(await refusal(read(log))).toContain(message);
});
