/** Opens and revisions with every kind of fault at every key. A few turn out to be valid, which is pinned too. */
import { START_MS } from './campaign.ts';
import type { Run, Script } from './commands.ts';

type Document = Record<string, unknown>;

const many = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
const named = (count: number, value: unknown): Document => Object.fromEntries(many(count, (i) => [`n${i}`, value]));

const USD = { budget: 100, maxCost: 2 };
const CLOCK = { start: '2024-03-09 12:00', end: '2024-03-11 12:00', timeZone: 'America/New_York', expectedRounds: 99 };
const BASE = { feedback: 'bandit', maxReward: 1, resources: { usd: USD }, actions: ['a'], horizon: { rounds: 100 } };

/** As JSON text, since some have no value that would print as them. The empty one leaves the key out. */
const VALUES = [
  ...['', 'null', 'true', '[]', '[1]', '["a"]', '[null]', '[[]]', '{}', '{"a":1}', '{"":{}}', '{"a":null}'],
  ...['""', '"x"', '"1"', '"NaN"', `"${'x'.repeat(128)}"`, `"${'x'.repeat(129)}"`, '"\\ud800"', '"é\\n"'],
  ...['-1', '-0', '0', '1', '2', '1.5', '15', '16', '1e-31', '1e-30', '10000', '10001', '2000001', '100000000001'],
  ...['4503599627370495', '4503599627370496', '9007199254740992', '-9007199254740992', '1e30', '1.5e30'],
  ...['1e999', '-1e999'],
];

const words = (text: string): string[] => text.trim().split(/\s+/);
const PLAN_KEYS = words('plan plan.weights plan.weights.0 plan.starts plan.starts.0 plan.hours plan.hours.0 plan.file');
const SHARED_KEYS = [
  ...words(`resources resources.usd resources.usd.budget resources.usd.maxCost horizon horizon.rounds horizon.end
    horizon.start maxAhead actions actions.0 actions.b actions.b.maxCost actions.b.maxCost.usd`),
  ...PLAN_KEYS,
  ...PLAN_KEYS.map((key) => `resources.usd.${key}`),
];
const OPENING_KEYS = words(`$schema id feedback maxReward resources.usd.decimals resources.usd.startPrice
  resources.usd.tolerance horizon.timeZone horizon.expectedRounds preset dual primal variant seed lag clock
  outcomeTimeout onTimeout rememberFor rememberCount onMissingReward rules columns columns.reward format
  format.decimalMark format.dateOrder format.timeUnit`);

/** Misspellings, and names that a later version may well take. A suggestion must never come to offer those. */
const STRANGERS = [
  ...words(`caps cap labels label rollover fallback every period periods mode shadow budgt Budget maxcost round weight
    hour feedbak rule lags timezone dateorder zzz constructor __proto__`),
  '',
  'k'.repeat(70),
];
const LEVELS = ['', ...words('resources.usd. resources.usd.plan. horizon. plan. actions.b. format.')];

/** The document's JSON, with the given text at a dotted path. */
function withText(document: Document, path: string, json: string): string {
  const put = (node: unknown, [key, ...rest]: string[]): unknown => {
    if (key === undefined) return json === '' ? undefined : '@';
    if (key === '0') return [put(undefined, rest)];
    const object = (Array.isArray(node) ? {} : (node ?? {})) as Document;
    return { ...object, [key]: put(Object.hasOwn(object, key) ? object[key] : undefined, rest) };
  };
  return JSON.stringify(put(document, path.split('.'))).replace('"@"', () => json);
}

const onClock = (changes: Document): Document => ({ horizon: { ...CLOCK, ...changes } });
const nested = (depth: number): unknown => (depth === 0 ? 1 : [nested(depth - 1)]);
const each = (key: string, values: unknown[]): Document[] => values.map((value) => ({ [key]: value }));

const MOMENTS = [
  ...['2024-03-10 02:30', '2024-11-03 01:30', '2024-11-03T01:30-05:00', '2024-02-30', '2024-03-10', '10/03/2024'],
  ...['2024-03-09 12:00', '2024-03-10T25:00', ' 2024-03-10  05:00:01.5 ', '2024-03-10T12:00Z', '2024-03-09 12:10'],
  `2024-03-10T05:00:00.${'0'.repeat(21)}`,
  `2024-03-10T05:00:00.${'0'.repeat(22)}`,
];

const PLANS = [
  'evn',
  { weights: [0, 0] },
  { weights: [1], hours: [1] },
  { weights: [1, 2], starts: [1] },
  { weights: [1, 2], starts: [2, 5] },
  { weights: [1, 2], starts: [1, 1] },
  { weights: [1, 2], starts: [1, 500] },
  { weights: [1, 2], starts: [1, 50] },
  { weights: [1, 2], starts: [CLOCK.start, '2024-03-10'] },
  ...[100, 101, 10_000, 10_001].map((count) => ({ weights: many(count, () => 1) })),
  { weights: [1], starts: many(10_001, () => 1) },
  ...[23, 24, 168, 10_001].map((count) => ({ hours: many(count, () => 1) })),
];

/** Faults that take more than one wrong value. Each is tried as an open and as a revision. */
const CHANGES: Document[] = [
  {},
  ...each('plan', PLANS),
  ...each('maxAhead', ['none', '5%', '5 %', '100%', '101%', '5', '-1%', '1.2.3%', 0.999]),
  ...each('actions', [['void'], ['a', 'a'], [7, '7'], ['__proto__'], ['b', 'c'], { a: { maxCost: { usd: 1 } } }]),
  ...each('actions', [{ b: { maxCost: { eur: 1 } } }, { b: { maxCost: { '': 1 } } }, { ['x'.repeat(129)]: null }]),
  ...each('actions', [named(999, null), named(1000, null), named(1001, null)]),
  ...each('resources', [{ reward: USD }, { round: USD }, { time: USD }, { action: USD }, { '\ud800': USD }]),
  ...each('resources', [{ ['x'.repeat(129)]: USD }, { usdd: { budget: 1 } }, named(32, USD), named(33, USD)]),
  ...['1,000', '1e3', '.5', '5.', '+1', '-0.0000001', '0.0000001', '4503599627.370496', '1e9999', '1e10000']
    .concat('0'.repeat(100), '0'.repeat(101))
    .flatMap((budget) => each('resources', [{ usd: { budget } }, { usd: { budget, maxCost: 1 } }])),
  ...MOMENTS.map((end) => ({ horizon: { end } })),
  ...each('zzz', [nested(8), nested(9)]),
  { caps: { team: { budget: 5 } }, labels: { team: 'a' }, rules: 2 },
  { maxReward: 'x', feedback: 'y', zzz: 1, yyy: 2 },
];

const OPENINGS: Document[] = [
  ...PLANS.map((plan) => ({ ...onClock({}), plan })),
  ...MOMENTS.map((end) => onClock({ end })),
  ...['Mars/Olympus', '+05:00', 'utc', 'Asia/Kolkata', undefined].map((timeZone) => onClock({ timeZone })),
  onClock({ start: '2018-11-04', end: '2019-02-17', timeZone: 'America/Sao_Paulo' }),
  onClock({ expectedRounds: undefined }),
  onClock({ every: 'day' }),
  { ...onClock({ start: '2022-01-01' }), plan: { hours: many(24, () => 1) } },
  { ...onClock({ timeZone: 'Asia/Kolkata', start: '2024-03-09 12:10:20.5' }), plan: { hours: many(168, (i) => i) } },
  ...each('feedback', ['estimated', 'Bandit', 'ful', 'auctions', 'upfront']),
  ...each('preset', ['papr', 'pi']),
  ...each('outcomeTimeout', ['1ms', '0.4ms', '1.5 s', '366d', '367d', '10', '1w', '1.1234567s']),
  ...each('horizon', [{ rounds: 1e11 }, { rounds: 10 }]),
  { feedback: 'auction', actions: ['a', 'b'] },
  { feedback: 'auction', resources: named(2, USD) },
  { feedback: 'full', actions: [] },
  { variant: 'meta' },
  { resources: { usd: { ...USD, plan: { weights: [1, 2] } }, eur: { ...USD, plan: { weights: [1, 2, 3] } } } },
  { resources: { usd: { ...USD, plan: { weights: [1, 2] } }, eur: USD } },
  { resources: named(32, USD), actions: { a: { maxCost: { zzzzz: 1 } } } },
  { resources: named(6, USD), horizon: { rounds: 1e6 }, plan: { weights: many(10_000, () => 1) } },
  {
    resources: named(32, USD),
    horizon: { rounds: 1e6 },
    plan: { weights: many(1500, () => 1) },
    actions: many(1000, (i) => `${i}`.padEnd(100, 'x')),
  },
  ...['upfront', 'full', 'bandit', 'auction'].flatMap((feedback) =>
    ['adaptive', 'paper', 'asap'].flatMap((preset) => [
      ...['adaptive', 'gradient', 'entropy', 'none'].map((dual) => ({ feedback, preset, dual })),
      ...['best-response', 'inverse-gap', 'hedge', 'exp3-ix', 'first'].map((primal) => ({ feedback, preset, primal })),
    ]),
  ),
];

/** Each as a label and the settings' text. */
function* faults(base: Document, keys: string[], changes: Document[]): Generator<[string, string]> {
  for (const json of [...VALUES, '{', '{"a":1}x', 'NaN']) yield [`settings = ${json}`, json];
  for (const key of keys) for (const json of VALUES) yield [`${key} = ${json}`, withText(base, key, json)];
  for (const level of LEVELS) for (const key of STRANGERS) yield [level + key, withText(base, level + key, '1')];
  for (const change of changes) yield [JSON.stringify(change), JSON.stringify({ ...base, ...change })];
}

function* opens(): Script {
  let count = 0;
  for (const [label, settings] of faults(BASE, [...SHARED_KEYS, ...OPENING_KEYS], [...CHANGES, ...OPENINGS])) {
    yield { label, command: { type: 'open', campaign: `c${count++}`, id: 'open', settings }, appendedAt: START_MS };
  }
}

/** A revision that is accepted is followed by a fresh campaign, so that it cannot hide the next fault. */
function* revisions(opening: Document, keys: string[]): Script {
  let [count, fresh] = [0, false];
  const sent = (type: string, id: string, settings: string) => ({
    command: { type, campaign: `c${count}`, id, settings },
    appendedAt: START_MS,
  });
  for (const [label, settings] of faults({}, keys, CHANGES)) {
    if (!fresh) yield sent('open', 'open', JSON.stringify(opening));
    const answer = yield { label, ...sent('revise', 'revise', settings) };
    fresh = answer?.reason === 'rejected';
    if (!fresh) count++;
  }
}

export const BAD_SETTINGS: Run[] = [
  { name: 'bad-opens', script: opens },
  { name: 'bad-revisions', script: () => revisions(BASE, SHARED_KEYS) },
  {
    name: 'bad-revisions-on-a-clock',
    script: () => revisions({ ...BASE, ...onClock({}), feedback: 'upfront', actions: undefined }, ['horizon.end']),
  },
];
