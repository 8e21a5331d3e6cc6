// The yardstick for a replay: what somebody would write for themselves. It reads an ad log with csv-parse, paces it by
// dual descent, and keeps one indexed row a round in SQLite. It has no events, ledger, benchmarks or report.
// Usage: node baseline.mjs LOG.csv.gz COST_COLUMN BUDGET ROUNDS OUT.db
import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { parse } from 'csv-parse';
import Database from 'better-sqlite3';

const [path, costColumn, budget, horizon, out] = process.argv.slice(2);
const STEP = 1e-11;
const COMMIT_EVERY = 10_000;

const db = new Database(out);
db.pragma('journal_mode = WAL');
db.exec(
  'create table rounds (n integer primary key, id text unique, at integer, took text, price real, reward real, cost integer) strict',
);
const record = db.prepare('insert into rounds values (?, ?, ?, ?, ?, ?, ?)');
const state = { n: 0, price: 0, left: Number(budget), earned: 0 };
const allowance = state.left / Number(horizon);

function pace(row) {
  const reward = Number(row.reward);
  const cost = Number(row[costColumn]);
  const buy = cost <= state.left && reward > state.price * cost;
  record.run(
    ++state.n,
    `r${state.n}`,
    row.time ? Date.parse(row.time) : null,
    buy ? 'take' : 'void',
    state.price,
    reward,
    cost,
  );
  if (buy) {
    state.left -= cost;
    state.earned += reward;
  }
  state.price = Math.max(0, state.price + STEP * ((buy ? cost : 0) - allowance));
  if (state.n % COMMIT_EVERY === 0) db.exec('commit; begin');
}

db.exec('begin');
const rows = createReadStream(path)
  .pipe(createGunzip())
  .pipe(parse({ columns: true }));
rows.on('data', pace).on('end', () => {
  db.exec('commit').close();
  console.log(JSON.stringify(state));
});
