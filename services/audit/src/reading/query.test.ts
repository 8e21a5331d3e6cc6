import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '@paceline/messages';
import { afterAll, expect, it } from 'vitest';
import { closeAsOneFile, openForWriting } from '../store/database.ts';
import { query } from './query.ts';

const folder = mkdtempSync(join(tmpdir(), 'paceline-query-'));
const db = join(folder, 'audit.db');
closeAsOneFile(openForWriting(db));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (sql, format) => [...query(db, sql, format)].join('');
const COUNTING = 'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n';

it('prints JSON with exact integers, and loses no column', () => {
  expect(run(`SELECT 9007199254740993 a, 0.1 a, NULL "__proto__", 'é"' || char(10) t, x'ff' b`, 'json')).toBe(
    '[\n{"a":9007199254740993,"a:1":0.1,"__proto__":null,"t":"é\\"\\n","b":"ff"}\n]\n',
  );
  expect(run('SELECT * FROM decisions', 'json')).toBe('[]\n');
});

it('prints CSV that a spreadsheet takes for text, and leaves numbers alone', () => {
  const texts = `('=1+1'), ('+1'), ('-1+2'), ('@SUM(A1)'), (' =1'), (char(9) || 'x'), ('a;=1'), ('say "hi", go')`;
  expect(run(`SELECT column1 AS "=head" FROM (VALUES ${texts}, (-1.5), ('-0.07'), (NULL))`, 'csv').split('\n')).toEqual(
    [
      ...["'=head", "'=1+1", "'+1", "'-1+2", "'@SUM(A1)", "' =1", '"\'\tx"', '"a;=1"', '"say ""hi"", go"'],
      ...['-1.5', '-0.07', '""', ''],
    ],
  );
});

it('prints a table that cannot drive a terminal', () => {
  expect(
    run("SELECT 'a' || char(27) || '[2J' AS name, 5 AS count UNION ALL SELECT NULL, 10", 'table').split('\n'),
  ).toEqual(['name        count', '----------  -----', 'a\\u001b[2J      5', '               10', '']);
  expect(run(`${COUNTING} LIMIT 1500`, 'table').trim().split('\n')).toHaveLength(1502);
});

it.each(['table', 'csv', 'json'] as const)('streams an endless result as %s', (format) => {
  const [first] = query(db, COUNTING, format);
  expect(first).toContain('1000');
});

it.each([
  'DELETE FROM rounds',
  'DELETE FROM decisions',
  "INSERT INTO openings (campaign) VALUES (1) RETURNING 'x'",
  'DROP TRIGGER rounds_no_delete',
  'CREATE TEMP TABLE t (x)',
  `VACUUM INTO '${folder}/copy.db'`,
  `ATTACH '${folder}/other.db' AS other`,
  'PRAGMA user_version = 9',
  'PRAGMA journal_mode = WAL',
  'SELECT 1; DELETE FROM rounds',
  '',
])('refuses %j, and changes nothing', (sql) => {
  const before = readFileSync(db);
  expect(() => run(sql, 'csv')).toThrow(/only reads/);
  expect(readFileSync(db).equals(before)).toBe(true);
  expect(readdirSync(folder)).toEqual(['audit.db']);
});

it.each([
  ['SELECT * FROM decision', /no such table: decision; the views are campaigns, balances/],
  ['SELECT cost FROM spend', /no such column: cost/],
  ['SELEC 1', /syntax error/],
  ['SELECT ?', /has a parameter/],
  ["SELECT json('{')", /malformed JSON/],
])('takes %j for bad input', (sql, message) => {
  expect(() => run(sql, 'csv')).toThrow(InputError);
  expect(() => run(sql, 'csv')).toThrow(message);
});
