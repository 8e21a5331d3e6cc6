/** Random live traffic for one campaign: mostly sensible, and often late, repeated, conflicting or plain wrong. */
import { type Command, command } from '@paceline/schemas';
import type { Random } from './random.ts';

export const START = Date.UTC(2026, 5, 1);
const MINUTE = 60_000;
const ACTIONS = ['a', 'b', 'c'];
export const cents = (count: number) => (count / 100).toFixed(2);

function documentOf(random: Random, id: string, length: number) {
  const feedback = random.pick(['upfront', 'full', 'bandit', 'bandit', 'auction']);
  const names = feedback === 'auction' || random.chance(0.5) ? ['usd'] : ['usd', 'stock'];
  const budget = () => cents(random.pick([0, 150, 1000, 3000, 6000, 20_000]) + random.below(100));
  const rounds = 4 * Math.ceil(length / random.pick([4, 10]));
  return {
    id,
    feedback,
    preset: random.pick(['asap', 'adaptive', 'adaptive', 'paper']),
    maxReward: 1,
    resources: Object.fromEntries(names.map((name) => [name, { budget: budget(), maxCost: '3.00', decimals: 2 }])),
    actions:
      feedback === 'auction' ? undefined : { a: {}, b: { maxCost: { usd: '2.00' } }, c: { maxCost: { usd: '1.00' } } },
    horizon: random.chance(0.5)
      ? { rounds }
      : { start: '2026-06-01 00:04', end: '2026-06-01 04:04', expectedRounds: rounds },
    plan: random.pick(['even', { weights: [1, 3, 2, 2] }, { weights: [2, 0, 1, 1] }]),
    lag: random.pick([0, 1, 3]),
    clock: 'event',
    maxAhead: random.pick([undefined, undefined, '12.5%']),
    outcomeTimeout: random.pick(['2m', '10m']),
    onTimeout: random.pick(['charge', 'release']),
    rememberFor: random.pick(['5m', '30m']),
    rememberCount: random.pick([4, 1000]),
    onMissingReward: random.pick(['zero', 'ignore']),
  };
}

/** `keys` replace those of the campaign's file, and leave the rest of the traffic as it is. */
export function trafficOf(random: Random, campaign: string, length: number, keys = {}): Command[] {
  const document = { ...documentOf(random, campaign, length), ...keys };
  const { feedback } = document;
  const names = Object.keys(document.resources);
  const sent: Command[] = [];
  let [now, requests, controls] = [START, 0, 0];

  const cost = (most: number) =>
    Object.fromEntries(names.map((name) => [name, cents(random.chance(0.1) ? 0 : random.below(most + 1))]));
  const reward = () => random.below(11) / 10;
  const some = () => ACTIONS.filter(() => random.chance(0.75));
  const options = () =>
    some().map((action) => ({ action, reward: reward(), cost: cost(100 * (3 - ACTIONS.indexOf(action))), mean: null }));
  const recentId = () => `r${Math.max(1, requests - (random.chance(0.7) ? random.below(2) : random.below(9)))}`;
  const controlId = () => `c${random.chance(0.1) ? random.below(controls + 1) : ++controls}`;

  function request() {
    const id = random.chance(0.06) ? recentId() : `r${++requests}`;
    if (feedback === 'upfront') return { id, options: options() };
    const maxCost = random.chance(0.15) ? { usd: cents(random.below(400)) } : null;
    if (feedback === 'auction') return { id, maxCost, reward: reward() };
    return { id, maxCost, actions: random.chance(0.2) ? some().map((action) => ({ action, maxCost: {} })) : null };
  }

  function outcome() {
    const id = random.chance(0.03) ? 'nobody' : recentId();
    const paid = cost(random.chance(0.15) ? 900 : 100);
    if (feedback === 'auction') {
      const logged = [{ action: 'take', reward: 1, cost: paid, mean: null }];
      return { id, ...random.pick([{ cost: paid }, { won: false }, { options: logged }, { reward: reward() }]) };
    }
    const action = random.chance(0.15) ? random.pick(ACTIONS) : null;
    if (feedback === 'full') return { id, action, options: options() };
    return {
      id,
      action,
      ...random.pick([{ cost: paid }, { reward: reward() }, { cost: paid, reward: reward() }, { options: options() }]),
    };
  }

  const kinds: [number, () => [Command['type'], Partial<Command>]][] = [
    [45, () => ['request', request()]],
    [feedback === 'upfront' ? 3 : 35, () => ['outcome', outcome()]],
    [6, () => ['tick', {}]],
    [2, () => ['adjust', { id: controlId(), cost: { usd: cents(random.below(900) - 600) } }]],
    [
      2,
      () => [
        'revise',
        { id: controlId(), settings: JSON.stringify({ resources: { usd: { budget: cents(random.below(9000)) } } }) },
      ],
    ],
    [1, () => ['pause', { id: controlId(), actor: 'ops' }]],
    [3, () => ['resume', { id: controlId() }]],
    [0.3, () => ['close', { id: controlId() }]],
    [1, () => ['outcome', { id: recentId(), cost: { usd: random.pick(['-1', 'NaN', '1e99']) } }]],
    [0.5, () => ['tick', { time: now + 500 * 1440 * MINUTE }]],
  ];
  const total = kinds.reduce((sum, [weight]) => sum + weight, 0);

  sent.push(command('open', campaign, { id: 'open', time: now, settings: JSON.stringify(document) }));
  while (sent.length < length) {
    now += random.chance(0.04) ? random.below(40) * MINUTE : random.below(90) * 1000;
    let at = random.next() * total;
    const [type, fields] = kinds.find(([weight]) => (at -= weight) < 0)[1]();
    const time = random.chance(0.08) ? random.pick([null, now - 3 * MINUTE]) : now;
    sent.push(random.chance(0.07) ? random.pick(sent.slice(-6)) : command(type, campaign, { time, ...fields }));
  }
  return sent;
}
