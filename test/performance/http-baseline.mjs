// What someone might write in place of `paceline serve`: a counter in SQLite that is charged once for each request id,
// with each answer synced to the disk. It has no plan, no learning, no holds and no audit.
// usage: node http-baseline.mjs BUDGET FILE
import { createServer } from 'node:http';
import Sqlite from 'better-sqlite3';

const budget = Number(process.argv[2]);
const db = new Sqlite(process.argv[3]);
db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
  CREATE TABLE answers (id TEXT PRIMARY KEY, action TEXT);
  CREATE TABLE account (spent REAL);
  INSERT INTO account VALUES (0)`);
const earlier = db.prepare('SELECT action FROM answers WHERE id = ?').pluck();
const charge = db.prepare('UPDATE account SET spent = spent + ? WHERE spent <= ?');
const remember = db.prepare('INSERT INTO answers VALUES (?, ?)');

const decide = db.transaction(({ id, options: [option] }) => {
  const known = earlier.get(id);
  if (known !== undefined) return known;
  const cost = Number(option.cost.usd);
  const action = charge.run(cost, budget - cost).changes > 0 ? option.action : 'void';
  remember.run(id, action);
  return action;
});

const server = createServer((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ action: decide(JSON.parse(Buffer.concat(chunks))) }));
  });
});
server.listen(0, '127.0.0.1', () => console.log(JSON.stringify({ url: `http://127.0.0.1:${server.address().port}` })));
