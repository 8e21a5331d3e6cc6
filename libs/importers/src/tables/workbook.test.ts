import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { guessCampaign } from '../init/guess.ts';
import { CLOCK, file, read, refusal } from '../scratch.fixture.ts';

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

/** A workbook with edits to its XML, each a part, a pattern and its replacement. */
async function edited(sheets, ...edits) {
  const parts = unzipSync(await workbook(sheets));
  for (const [part, from, to] of edits) {
    expect(strFromU8(parts[part])).toMatch(from);
    parts[part] = strToU8(strFromU8(parts[part]).replace(from, to));
  }
  return zipSync(parts);
}
const cells = (where, attributes, content) => [
  'xl/worksheets/sheet1.xml',
  new RegExp(`<c r="(${where})".*?</c>`, 'g'),
  `<c r="$1"${attributes}>${content}</c>`,
];
const STALE = ['xl/workbook.xml', '</sheets>', '</sheets><calcPr fullCalcOnLoad="1"/>'];
const UNSAVED = 'is a formula with no saved result; open the workbook';

test('a chart sheet is passed over', async () => {
  const chart = ['xl/_rels/workbook.xml.rels', 'relationships/worksheet', 'relationships/chartsheet'];
  const { rounds, warnings } = await read(await edited({ Chart: [['x']], Data: TABLE }, chart));
  expect([rounds.length, warnings]).toEqual([2, []]);
});

test.each(['hidden', 'veryHidden'])('a sheet that is %s is named and not read', async (state) => {
  const hide = ['xl/workbook.xml', 'name="Old"', `name="Old" state="${state}"`];
  const { rounds, warnings } = await read(await edited({ Old: TABLE.slice(0, 2), New: TABLE }, hide));
  expect(rounds).toHaveLength(2);
  expect(warnings).toEqual(['log.csv: did not read the hidden sheet "Old"; to read it, unhide it and move it first']);
});

test.each([
  [[cells('[AB]3', '', '<f>1*1</f><v></v>')], `:3: its "reward" ${UNSAVED}`],
  [[cells('[AB]2', ' t="str"', '<f t="shared" si="0"/>')], `:2: its "reward" ${UNSAVED}`],
  [[cells('B[23]', '', '<f>1*1</f><v/>')], `:2: its "usd" ${UNSAVED}`],
  [[cells('B[23]', '', '<f>1*1</f><v>0</v>'), STALE], `:2: its "usd" ${UNSAVED}`],
  [[cells('[AB]3', ' t="e"', '<f>1/0</f><v>#DIV/0!</v>')], ':3: its "reward" is the error #DIV/0!; correct'],
  [[cells('[AB]3', ' t="e"', '<v>#N/A</v>')], ':3: its "reward" is the error #N/A; correct'],
])('a cell with no value is a bad row, and no day without traffic (%#)', async (edits, message) => {
  const bytes = await edited({ a: TABLE }, ...edits);
  expect(await refusal(read(bytes))).toContain(message);
  expect(await refusal(guessCampaign(file('log.xlsx', bytes), [], { warn() {} }))).toContain(message);
});

test('saved results are read, and a column that is not read may have errors', async () => {
  const bytes = await edited(
    {
      a: [
        ['reward', 'usd', 'ctr'],
        [1, 2, 3],
        [1, 2, 3],
        [1, 2, 3],
      ],
    },
    cells('B2', '', '<f>1-1</f><v>0</v>'),
    cells('B3', '', '<f>2+2</f><v>4</v>'),
    cells('[AB]4', ' t="str"', '<f>""</f><v></v>'),
    cells('C2', ' t="e"', '<v>#DIV/0!</v>'),
    cells('C3', '', '<f>1*1</f>'),
    STALE,
  );
  expect((await read(bytes)).rounds).toEqual([
    [null, 'take 1 0'],
    [null, 'take 1 4000000'],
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
