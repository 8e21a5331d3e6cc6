import { copyFileSync, readFileSync } from 'node:fs';
import { rebuild } from '@paceline/audit';
import { decidedAfresh } from '@paceline/history';
import { readCommandFile } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { beforeAll, expect, it } from 'vitest';
import { columnNames, TABLES } from '../../../services/audit/src/store/tables.ts';
import { VIEWS } from '../../../services/audit/src/store/views.ts';
import { at, auditOf, campaign, newPath, verdictOn } from './stories.ts';
import Sqlite from 'better-sqlite3';

const resources = { usd: { budget: 4, maxCost: 3, decimals: 2 }, stock: { budget: 9, maxCost: 1 } };
const [up, later] = [campaign('up'), campaign('later', { feedback: 'bandit', actions: ['a'], resources })];
const daily = campaign('daily', {
  horizon: { start: '2026-05-31 20:02', every: 'day', timeZone: 'America/New_York', expectedRounds: 9 },
  caps: { few: { max: 5 }, fast: { max: 5, per: '2d', sliding: true } },
});
const wide = campaign('wide', { feedback: 'bandit', actions: Array.from({ length: 33 }, (_, index) => `a${index}`) });
const sync = {
  ...{ holder: 'bidder', number: 1, closes: false, rulesTag: null, wantsLadders: false, lines: [], outcomes: [] },
  ...{ requests: 0, granted: 0, ended: 0, answered: 0, spanMs: null, sample: [] },
};
const COMMANDS = [
  up.open,
  ...[1, 2, 3, 4].map((round) => up.offer(`r${round}`, round, round, '2')),
  up.close(5),
  later.open,
  later.request('q', 1),
  later.outcome('q', 2, { cost: { usd: '2' } }),
  later.outcome('nobody', 3, { cost: { usd: '1' } }),
  daily.open,
  { ...daily.offer('d', 3, 1, '1'), context: { team: 'a' } },
  daily.tick(2000),
  command('lease', 'daily', { id: 'lease', time: at(2001), sync }),
  wide.open,
  wide.request('w', 1),
];

let honest: string;
beforeAll(async () => void (honest = await auditOf(COMMANDS, 3)));

/** An edited copy, whose guards are put back as they were. */
function tampered(sql: string) {
  const path = newPath();
  copyFileSync(honest, path);
  const db = new Sqlite(path);
  const triggers = db
    .prepare<[], { name: string; sql: string }>("SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'")
    .all();
  db.exec(
    [
      'BEGIN',
      ...triggers.map(({ name }) => `DROP TRIGGER ${name}`),
      sql,
      ...triggers.map((each) => each.sql),
      'COMMIT',
    ].join(';'),
  );
  db.close();
  return path;
}

const check = (path: string, commands = COMMANDS, running = false) => verdictOn(path, commands, running);
const firstFault = async (path: string) => (await check(path)).differences[0]?.message;

it("passes an honest audit, with or without a user's own index", async () => {
  expect(await check(honest)).toEqual({
    verified: true,
    campaigns: 4,
    rounds: 7,
    commands: 16,
    rerun: 16,
    differences: [],
  });
  expect((await check(tampered('CREATE INDEX mine ON rounds (time)'))).verified).toBe(true);
});

it.each([
  [
    "a solver's last digits",
    `UPDATE regrets SET running = running * (1 + 1e-9);
    UPDATE solver_answers SET answer = json_replace(answer, '$.optima.plan.value', (answer ->> '$.optima.plan.value') * (1 + 1e-9))`,
  ],
  [
    'the order of keys',
    "UPDATE totals SET totals = json_set(json_remove(totals, '$.rounds'), '$.rounds', totals -> 'rounds')",
  ],
  ['how a view is written', `DROP VIEW holds; CREATE VIEW holds AS SELECT * FROM (${VIEWS.holds})`],
])('does not mind %s', async (_, sql) => {
  const path = tampered(sql);
  expect(await check(path)).toMatchObject({ differences: [] });
});

it('minds a guard that no longer guards', async () => {
  const path = tampered('SELECT 1');
  new Sqlite(path)
    .exec('DROP TRIGGER rounds_no_delete; CREATE TRIGGER rounds_no_delete BEFORE DELETE ON rounds BEGIN SELECT 1; END')
    .close();
  expect(await firstFault(path)).toBe('the trigger rounds_no_delete was changed');
});

it.each([
  [
    'UPDATE rounds SET reason = 2 WHERE round >= 3',
    'campaign "up", round 3, request "r3": decisions.reason is "budget", but the entries give "chosen"',
  ],
  [
    "UPDATE rounds SET amounts = '[199]' WHERE request_id = 'r2'",
    'round 2, request "r2": spend.amount (resource "usd", kind "settle") is 1.99, but',
  ],
  ["DELETE FROM rounds WHERE request_id = 'r2'", 'round 2, request "r2": a row of decisions is missing'],
  [
    "INSERT INTO rounds (campaign, round, request_id) SELECT campaign, 9, 'extra' FROM openings WHERE name = 'up'",
    'round 9, request "extra": decisions has a row that the entries do not give',
  ],
  ['DELETE FROM outcome_facts', 'request "q": a row of spend is missing'],
  ["UPDATE totals SET totals = json_set(totals, '$.spent[0]', 1)", 'balances.spent (resource "usd") is 0.01, but'],
  ["UPDATE rounds SET options = 'no JSON' WHERE round = 4", 'round 4, request "r4": rounds.options is "no JSON"'],
  ['DROP VIEW spend; CREATE VIEW spend AS SELECT 1', 'the view spend was changed'],
  [
    'DROP VIEW stopping_times; CREATE VIEW stopping_times AS SELECT name AS campaign, name AS resource, 1 AS round, 1 AS time FROM openings',
    'the view stopping_times was changed',
  ],
  ["UPDATE refusals SET detail = 'other words' WHERE name = 'later'", 'rejections.detail is "other words"'],
  ["UPDATE refusals SET cost = '{}' WHERE name = 'later'", 'rejections.cost is "{}"'],
  ['UPDATE regrets SET running = running * 1.0001', 'regret.optimum'],
  ["UPDATE solver_answers SET answer = json_set(answer, '$.optima.plan.value', 99)", 'solver_answers.answer'],
  ['DROP INDEX rounds_by_request', 'the index rounds_by_request was removed'],
  ['ALTER TABLE rounds ADD COLUMN x TEXT', 'the table rounds was changed'],
  ['CREATE TRIGGER quiet BEFORE INSERT ON rounds BEGIN SELECT RAISE(IGNORE); END', 'the trigger quiet was added'],
])('names what %s did', async (sql, message) => {
  expect(await firstFault(tampered(sql))).toContain(message);
});

/** The commands imply no delivery and no share, and only some of an alert. Those, and checkpoints, have tests of their own. */
const IMPLIED = Object.values(TABLES).filter(
  (table) =>
    ![
      TABLES.alerts,
      TABLES.deliveries,
      TABLES.shares,
      TABLES.beginnings,
      TABLES.origins,
      TABLES.broughtForward,
    ].includes(table),
);

it.each([
  "INSERT INTO brought_forward VALUES (0, 1, '[5]')",
  'INSERT INTO origins VALUES (0, 1000000, 1000000, 1, NULL, -1, 0)',
  'INSERT INTO origins VALUES (0, 1000000, 1000000, 1, NULL, -1, 0); INSERT INTO beginnings VALUES (0, 5, 0, 0, 0)',
])('catches a whole file that claims a checkpoint: %s', async (sql) => {
  expect((await check(tampered(sql))).verified).toBe(false);
});

it.each(IMPLIED)('catches a changed, a removed and an added row in $name', async (table) => {
  const { name, key } = table;
  const one = `(${key.join()}) = (SELECT ${key.join()} FROM ${name} LIMIT 1)`;
  const last = table.columns
    .findLast((column) => !/^(next_offset|stretch|note) /.test(column) || table === TABLES.controls)
    .split(' ');
  const shifted = columnNames(table).map((column) =>
    [key.at(-1), 'name'].includes(column) ? `${column} + 100` : column,
  );
  for (const sql of [
    `UPDATE ${name} SET ${last[0]} = ${last[1] === 'BLOB' ? "x'00'" : '12345'} WHERE ${one}`,
    `DELETE FROM ${name} WHERE ${one}`,
    `INSERT INTO ${name} SELECT ${shifted.join()} FROM ${name} WHERE ${one}`,
  ]) {
    expect((await check(tampered(sql))).verified, sql).toBe(false);
  }
});

it('catches commands that are not the ones audited', async () => {
  const { differences } = await check(honest, COMMANDS.with(2, up.offer('r2', 2, 2, '1')));
  expect(differences[0]).toMatchObject({ campaign: 'up', round: 2, requestId: 'r2' });
});

it('lets only a running audit lack benchmarks that are due', async () => {
  const unsolved = tampered('DELETE FROM regrets; DELETE FROM solver_answers');
  expect((await check(unsolved, COMMANDS, true)).verified).toBe(true);
  expect((await check(unsolved)).verified).toBe(false);
});

it('rebuilds over a file only when forced, and only once it has succeeded', async () => {
  const path = tampered('DELETE FROM rounds');
  const before = readFileSync(path);
  await expect(
    rebuild(
      decidedAfresh(() => [COMMANDS]),
      path,
    ),
  ).rejects.toThrow(/--force/);
  await expect(
    rebuild(
      decidedAfresh(() => readCommandFile(newPath())),
      path,
      { force: true },
    ),
  ).rejects.toThrow(/no such file/);
  expect(readFileSync(path).equals(before)).toBe(true);
  await rebuild(
    decidedAfresh(() => [COMMANDS]),
    path,
    { force: true },
  );
  expect((await check(path)).verified).toBe(true);
});
