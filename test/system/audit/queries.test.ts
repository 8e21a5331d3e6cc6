/** Runs each query on the page of audit queries, and checks the docs' list of views. */
import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { auditOf, campaign, cells, iso } from './stories.ts';

const page = (name) => readFileSync(new URL(`../../../docs/${name}.md`, import.meta.url), 'utf8');
const queries = [...page('reference/audit-queries').matchAll(/^## (.+)$[^]*?```sql\n([^]*?)```/gm)].map(
  ([, title, sql]) => ({
    title,
    sql,
  }),
);

const routing = campaign('routing', {
  feedback: 'bandit',
  actions: { large: {}, small: { maxCost: { usd: '0.5' } } },
  horizon: { rounds: 8 },
  plan: { weights: [1, 1] },
});
const shop = campaign('shop', {
  horizon: { rounds: 2 },
  plan: { weights: [1, 1] },
  resources: { usd: { budget: 4, maxCost: 3 } },
});
const COMMANDS = [
  routing.open,
  routing.request('r1', 1),
  routing.outcome('r1', 2, { cost: { usd: '3.5' }, reward: 7 }),
  routing.request('r2', 3),
  routing.request('r3', 4),
  routing.outcome('r9', 5, { cost: { usd: '0.2' } }),
  routing.adjust('refund', 6, { cost: { usd: '-0.5' }, actor: 'finance', note: 'billing error' }),
  routing.request('r4', 7),
  routing.outcome('r4', 8, { cost: { usd: '0.25' }, reward: 1 }),
  routing.tick(15),
  routing.outcome('r2', 16, { cost: { usd: '1' }, reward: 2 }),
  shop.open,
  shop.offer('s1', 1, 3, '3'),
  shop.offer('s2', 2, 9, '3'),
  shop.close(3),
];

const ANSWERS = {
  'Does the money add up?': [
    ['routing', 'usd', 7.25, 0, 0, 0],
    ['shop', 'usd', 3, 0, 0, 0],
  ],
  'Why did a request get its decision?': [[4, 'small', 'held', 'large', 'usd', 1, null]],
  'What was it choosing between?': [
    [1, 'large', 1, null, 0],
    [2, 'small', 0, null, 0],
    [3, 'void', 0, null, null],
  ],
  'Which holds were in its way?': [
    ['r2', 'usd', 3, 'timeout'],
    ['r3', 'usd', 3, 'timeout'],
  ],
  'Why is nothing being granted?': [
    ['chosen', null, 3],
    ['held', 'usd', 1],
  ],
  'Why did spending stop?': [['usd', 4, iso(15)]],
  'What was spent each day?': [
    ['routing', '2026-06-01', 'usd', 'adjust', -50, -0.5],
    ['routing', '2026-06-01', 'usd', 'correction', -200, -2],
    ['routing', '2026-06-01', 'usd', 'settle', 375, 3.75],
    ['routing', '2026-06-01', 'usd', 'timeout', 600, 6],
    ['shop', '2026-06-01', 'usd', 'settle', 3_000_000, 3],
  ],
  'Where did spend leave the plan?': [[0, iso(1), 'usd', 5, 7.25, 2.25]],
  'Which action earns most for its cost?': [
    ['large', 'usd', 3, 9, 7.5, 1.2],
    ['small', 'usd', 1, 1, 0.25, 4],
  ],
  'Which requests cost more than was held?': [['routing', 'r1', 'usd', 3, 3.5]],
  'Which charges still rest on a timeout?': [['routing', 'r3', 'usd', 3]],
  'Which outcomes were rejected?': [['routing', 'r9', 'unknown-request', expect.stringContaining('0.2')]],
  'Who changed what?': [[iso(6), 'adjust', 'finance', 'billing error', '{"cost":{"usd":"-0.5"}}']],
  'What did the plan cost, and what did learning cost?': [['shop', expect.closeTo(2, 9), expect.closeTo(5, 9)]],
};

let db: string;
beforeAll(async () => void (db = await auditOf(COMMANDS)));

it('has an answer for each query on the page', () => {
  expect(queries.map(({ title }) => title)).toEqual(Object.keys(ANSWERS));
});

it.each(queries)('$title', ({ title, sql }) => {
  expect(cells(db, sql)).toEqual(ANSWERS[title]);
});

it('documents every view with its columns', () => {
  const section = /^## Views$[^]*?^### /m.exec(page('reference/audit'))[0];
  const documented = section.match(/^\| `.*/gm).map((line) => line.match(/(?<=`)\w+(?=`)/g));
  const views = cells(db, "SELECT name FROM sqlite_schema WHERE type = 'view'").flat();
  const columnsOf = (view) => cells(db, `SELECT name FROM pragma_table_info('${view}') WHERE cid > 0`).flat();
  expect(documented).toEqual(views.map((view) => [view, ...columnsOf(view)]));
});
