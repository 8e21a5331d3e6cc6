import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { CLOCK, read, refusal } from '../scratch.fixture.ts';

const workbook = (sheets: Record<string, unknown[][]>): Promise<Buffer> =>
  writeWorkbook(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();
const dated = (iso: string, format: string) => ({ value: new Date(`${iso}Z`), format });
const TABLE = [
  ['reward', 'usd'],
  [1, 2],
  [0.5, 3],
];

test('a sheet gives the commands of its CSV, without its title, its totals or the noise of its floats', async () => {
  const day = dated('2026-03-02T00:00:00', 'dd/mm/yyyy');
  const rows = [
    ['Spend,\nby hour'],
    [],
    ['Date', 'Time', 'Reward', 'USD'],
    [day, dated('1899-12-30T00:00:00', 'hh:mm'), 0.1 + 0.2, 1.1 * 3],
    [day, dated('1899-12-30T10:00:01', 'hh:mm'), true, '$1,250.25'],
    ['Total', null, 1.3, 1253.55],
  ];
  const { commands, warnings } = await read(await workbook({ Notes: [['Made by', 'Ana']], Data: rows }), [CLOCK]);
  const csv = 'time,reward,usd\n2026-03-02 00:00,0.3,3.3\n2026-03-02 10:00:01,1,1250.25';
  expect(commands).toEqual((await read(csv, [CLOCK])).commands);
  expect(warnings).toEqual(['log.csv, sheet "Data":6: left out this row, which looks like a row of totals']);
});

test('every second of a minute is read as it was written', async () => {
  const times = Array.from({ length: 60 }, (_, second) => new Date(Date.UTC(2026, 2, 2, 10, 0, second)));
  const rows = times.map((value) => [{ value, format: 'yyyy-mm-dd hh:mm:ss' }, 1, 1]);
  const { rounds } = await read(await workbook({ a: [['time', 'reward', 'usd'], ...rows] }), ['horizon.rounds=60']);
  expect(rounds.map(([time]) => time)).toEqual(times.map((time) => time.toISOString()));
});

test('of two sheets that fit, the first is read and the other is named', async () => {
  expect((await read(await workbook({ May: TABLE, June: TABLE }))).warnings).toEqual([
    'log.csv: read only the sheet "May", and not "June"; to read another, move it first',
  ]);
});

test('a workbook that would not fit in memory is refused before it is unpacked', async () => {
  const bytes = await workbook({ a: TABLE });
  const directory = bytes.lastIndexOf('PK\x01\x02', bytes.lastIndexOf('xl/worksheets/sheet1.xml'), 'latin1');
  bytes.writeUInt32LE(2 ** 30, directory + 24);
  expect(await refusal(read(bytes))).toBe('log.csv: unpacks to over 128 MiB; save the sheet as CSV');
  bytes.writeUInt32LE(10, directory + 24);
  expect(await refusal(read(bytes))).toContain('log.csv: cannot be read as a workbook (too many bytes');

  const stray = [...TABLE, ...Array(2_000).fill([]), [...Array(16_000).fill(null), 'x']];
  expect(await refusal(read(await workbook({ a: stray })))).toContain('log.csv: spans over 20,000,000 cells');
});

test('a zip archive of other files is refused', async () => {
  const bytes = (await workbook({ a: TABLE })).toString('latin1').replaceAll('xl/workbook.xml', 'my/workbook.csv');
  expect(await refusal(read(Buffer.from(bytes, 'latin1')))).toContain('log.csv: is a zip archive but no .xlsx');
});
