/** Commands that decode, and that the primal or the ledger refuses. */
import { HOUR_MS, START_MS } from './campaign.ts';
import { type Command, type Option, type Run, type Script, type Sent, TYPES } from './commands.ts';
import { DAY } from './sketch.ts';

type Fields = Partial<Command>;

const YEAR_MS = 366 * 24 * HOUR_MS;
const LAST_MS = 253_402_214_400_000;
const x = (length: number): string => 'x'.repeat(length);
const option = (changes: Partial<Option> = {}): Option => ({ action: 'a', reward: 1, cost: { usd: '1' }, ...changes });
const show = (fields: Fields): string =>
  JSON.stringify(fields, (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? `${value}` : value));

const say = (campaign: string, fields: Fields): Sent => ({
  label: show(fields),
  command: { type: 'request', campaign, time: START_MS, ...fields },
});

function opening(feedback: string, changes: object = {}): Fields {
  const resources = { usd: { budget: 10_000, maxCost: 2, decimals: 2 } };
  const actions = feedback === 'full' || feedback === 'bandit' ? { a: null, b: { maxCost: { usd: 1 } } } : undefined;
  const settings = { feedback, preset: 'asap', maxReward: 1, resources, actions, horizon: { rounds: 1e6 } };
  return { type: 'open', id: 'open', settings: JSON.stringify({ ...settings, clock: 'event', ...changes }) };
}

const REQUESTS: Record<string, Fields> = { upfront: { options: [option()] }, auction: { reward: 1 } };

const AMOUNTS = [
  ...['', 'x', '1,5', ' 1', '-1', '-0', '-0.001', '0', '0.004', '0.005', '1e0', '5e-4', '2', '2.01', '1e30', x(70)].map(
    (usd) => ({ usd }),
  ),
  ...[{}, { usdd: '1' }, { USD: '1' }, { euro: '1' }, { [x(2500)]: '1' }, { usd: '45035996273704.95' }],
] as Record<string, string>[];
const REWARDS = [0, -1, 1.5, 1e21, -1e-7, NaN, Infinity];
const NAMES = ['', 'a', 'b', 'A', 'nothing', 'void', x(128), x(129)];
const crowd = (count: number): Option[] => Array.from({ length: count }, (_, i) => option({ action: `n${i}` }));

const EACH_FIELD: Fields[] = [
  {},
  ...[{ settings: '{}' }, { options: [] }, { actions: [] }, { maxCost: {} }, { reward: 1 }, { cost: {} }],
  ...[{ action: 'a' }, { won: true }, { won: false }, { settings: '{}', cost: { usd: '1' }, won: true }],
  ...[{ id: '' }, { id: x(128) }, { id: x(129) }, { id: x(300) }],
  ...[{ actor: x(2000), note: x(2000) }, { actor: x(2001) }, { note: x(2001) }, { time: -1 }, { time: LAST_MS + 1 }],
];

const CONTENTS: Fields[] = [
  ...AMOUNTS.flatMap((cost) => [{ cost }, { maxCost: cost }, { options: [option({ cost })] }]),
  ...AMOUNTS.flatMap((cost) => [{ actions: [{ action: 'b', maxCost: cost }] }, { cost, won: false }]),
  ...REWARDS.flatMap((reward) => [{ reward }, { options: [option({ reward })] }]),
  ...REWARDS.map((reward) => ({ options: [option({ mean: { reward, cost: {} } })] })),
  ...[{ usd: -1 }, { usd: NaN }, { usd: 5e13 }, { usd: 0 }, { eur: 1 }].map((cost) => ({
    options: [option({ mean: { reward: 1, cost } })],
  })),
  ...NAMES.flatMap((action) => [{ action, reward: 1 }, { options: [option({ action })] }]),
  ...NAMES.map((action) => ({ actions: [{ action, maxCost: {} }] })),
  ...[[option(), option()], crowd(2), crowd(1000), crowd(1001)].flatMap((options) => [
    { options },
    { actions: options.map(({ action }) => ({ action, maxCost: {} })) },
  ]),
];

const FIRST_AND_SECOND: Fields[] = [
  ...[{ cost: { usd: '1' } }, { cost: { usd: '0.5' } }, { reward: 1 }, { reward: 0.5 }, { won: false }],
  ...[
    { options: [option()] },
    { options: [option({ reward: 0.5 })] },
    { options: [option(), option({ action: 'b' })] },
  ],
];

function* withFeedback(feedback: string): Script {
  const request = REQUESTS[feedback] ?? {};
  let count = 0;
  function* afterRequest(fields: Fields[], status = 'resume'): Script {
    const [campaign, id] = [`c${count++}`, 'r'];
    for (const before of [opening(feedback), { type: status, id: 's' }, { id, ...request }]) {
      yield { command: say(campaign, before).command };
    }
    for (const each of fields) yield say(campaign, { type: 'outcome', id, ...each });
  }
  for (const type of TYPES) for (const fields of EACH_FIELD) yield* afterRequest([{ type, id: 'n', ...fields }]);
  for (const fields of CONTENTS) {
    yield* afterRequest([{ type: 'request', ...fields }, { type: 'request', id: 'n', ...fields }, fields]);
  }
  for (const cost of AMOUNTS) yield* afterRequest([1, 2].map(() => ({ type: 'adjust', id: 'j', cost })));
  for (const first of FIRST_AND_SECOND) {
    yield* afterRequest([first], 'pause');
    for (const second of FIRST_AND_SECOND) yield* afterRequest([first, second]);
  }
}

function* outOfTurn(): Script {
  for (const type of TYPES) for (const fields of EACH_FIELD) yield say('nobody', { type, id: 'n', ...fields });
  for (const campaign of ['', x(128), x(129), x(300)]) yield say(campaign, opening('bandit'));
  const everyType = (stage: string): Fields[] =>
    TYPES.map((type) => ({ type, id: `${stage} ${type}`, settings: type === 'revise' ? '{"maxAhead":0}' : undefined }));
  const story: Fields[] = [
    ...[{ ...opening('bandit'), time: LAST_MS + 1 }, opening('bandit'), opening('bandit'), opening('full')],
    ...[{ ...opening('bandit'), id: 'again' }, { id: 'r1' }, { id: 'r2' }, { id: 'r3' }],
    { type: 'revise', id: 'v', settings: '{"horizon":{"rounds":2}}' },
    { type: 'revise', id: 'v', settings: '{"maxAhead":0.5,"plan":"even"}' },
    { type: 'revise', id: 'v', settings: '{ "plan": "even", "maxAhead": 0.50 }' },
    { type: 'pause', id: 'v' },
    { type: 'tick', id: 'too far', time: START_MS + YEAR_MS + 1 },
    { type: 'tick', id: 'times out', time: START_MS + HOUR_MS / 2 },
    { type: 'adjust', id: 'refund', cost: { usd: '-6' } },
    { type: 'outcome', id: 'r1', cost: { usd: '1' } },
    { type: 'outcome', id: 'r2', cost: { usd: '2' }, time: START_MS + HOUR_MS },
    { id: 'r1' },
    { type: 'close', id: 'close' },
    ...everyType('closed'),
    { type: 'tick', id: 'retires', time: START_MS + YEAR_MS },
    ...[...everyType('retired'), opening('bandit'), opening('full')],
  ];
  for (const fields of story) yield say('c', fields);
  const onClock = opening('bandit', { horizon: { ...DAY, expectedRounds: 10 } });
  yield say('clock', { ...onClock, time: START_MS + 2 * YEAR_MS });
  yield say('clock', { ...onClock, time: undefined });
  yield say('clock', { id: 'r', time: undefined });
  yield say('last', { ...opening('bandit'), time: LAST_MS });
  yield say('wide', opening('bandit', { actions: crowd(40).map(({ action }) => action) }));
  for (const action of ['n29x', 'n39x', 'n1xxx', 'other']) {
    yield say('wide', { id: 'r', actions: [{ action, maxCost: {} }] });
  }
}

function* onWrongPartition(): Script {
  for (const campaign of ['a', 'ab', 'abc', 'abcd', 'abcde', 'é', 'spring-sale', 'summer-sale', '']) {
    yield say(campaign, opening('bandit'));
    yield say(campaign, { type: 'tick', id: 't' });
  }
}

/** Sends `count` commands, and pins the words of the last three and of a close. */
function* upTo(count: number, fields: (index: number) => Fields, changes: object = {}): Script {
  yield say('c', opening('bandit', { actions: ['a'], ...changes }));
  for (let index = 0; index < count; index++) {
    const command = { type: 'request', campaign: 'c', id: `${index}`, ...fields(index) };
    yield { command, label: index < count - 3 ? undefined : show(command) };
  }
  for (const id of ['close', 'again']) yield say('c', { type: 'close', id });
}

const ROOMY = { resources: { usd: { budget: 1e6, maxCost: 1 } } };
const ONE_SLOT = { plan: { weights: [1] } };

export const BAD_COMMANDS: Run[] = [
  ...['upfront', 'full', 'bandit', 'auction'].map((feedback) => ({
    name: `bad-commands-${feedback}`,
    script: () => withFeedback(feedback),
  })),
  { name: 'out-of-turn', script: outOfTurn },
  { name: 'wrong-partition', partitions: 3, script: onWrongPartition },
  {
    name: 'most-revisions',
    script: () => upTo(10_001, () => ({ type: 'revise', settings: '{"maxAhead":0}' }), ONE_SLOT),
  },
  { name: 'most-changes', script: () => upTo(100_000, () => ({ type: 'resume' })) },
  { name: 'most-holds', script: () => upTo(100_001, () => ({}), ROOMY) },
];
