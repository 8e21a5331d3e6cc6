import { expect, test } from 'vitest';
import { read, refusal } from '../scratch.fixture.ts';

const [A, B] = [
  { reward: 1, usd: 2 },
  { reward: 0.5, usd: 3 },
];
const lines = (documents, indent = 0) => documents.map((each) => JSON.stringify(each, null, indent)).join('\n');

test.each([
  lines([{ data: [A] }, { data: [B] }]),
  lines([{ data: [] }, { data: [A] }, { data: [B] }, { data: [] }]),
  lines([{ data: [] }, { data: [A, B] }], 2),
  lines([A, B].map((row) => ({ result: { rows: [row], total: 2 }, has_more: true, nextPageToken: 'x' }))),
  lines([A, B].map((row) => ({ ...row, data: [{ reward: 0, usd: 9 }] }))),
])('pages give the rows of their lists, and a row with a list stays a row (%#)', async (log) =>
  expect((await read(log)).rounds).toEqual((await read(lines([A, B]))).rounds),
);

test('lines that could be pages or rows are refused, with the name of their list', async () => {
  const log = lines([1, 2].map((request) => ({ request, offers: [A, B] })));
  expect(await refusal(read(log))).toContain('If the rows are in the list "offers", pipe in that list alone');
});
