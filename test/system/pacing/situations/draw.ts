/** Draws a situation from a seed: a campaign, its traffic, and how its outcomes are reported. */
import { randomFrom } from '../../../support/random.ts';
import { HOUR, MIDNIGHT } from '../worlds.ts';

const MINUTE = 60_000;
const REQUESTS = 20_000;
export const MAX_COST = 300;

/** How long an outcome takes, in milliseconds. */
const DELAYS = {
  prompt: () => 0,
  minutes: (random) => MINUTE * logNormal(random, 1.5),
  late: () => 40 * MINUTE,
  hourly: (_, time) => HOUR - (time % HOUR),
};
/** A model's mean reward and cost. */
const MODELS = { small: [0.55, 4], medium: [0.75, 20], large: [0.9, 90] };

function logNormal(random, spread) {
  return Math.exp(spread * Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next()));
}

/** Traffic follows the day by up to `cycle` of its mean. With bursts, each hundredth of the horizon has its own level. */
function timesOf(random, length, cycle, levelAt) {
  const times = [];
  while (times.length < REQUESTS) {
    const time = Math.floor(random.next() * length);
    const rate = levelAt(time) * (1 + cycle * Math.sin((2 * Math.PI * time) / (24 * HOUR) - 2));
    if (3 * random.next() < rate) times.push(time);
  }
  return times.sort((a, b) => a - b);
}

/** `mean` is what could be known of an option beforehand. An auction that sells to nobody has an endless price. */
function optionsOf(random, { kind, winRate }, worth) {
  if (kind === 'upfront' || kind.endsWith('price')) {
    const quality = logNormal(random, 0.6);
    const price = Math.min(MAX_COST - 1, Math.ceil(30 * Math.sqrt(quality) * logNormal(random, 0.8)));
    const option = { reward: Math.min(1, 0.01 * worth * quality), cost: random.chance(winRate) ? price : Infinity };
    return [{ action: 'take', ...option, mean: option }];
  }
  return Object.entries(MODELS).map(([action, [reward, cost]]) => ({
    action,
    reward: Math.min(1, Math.max(0, reward + 0.2 * (random.next() - 0.5))),
    cost: Math.ceil(cost * (0.5 + random.next()) - 0.5),
    mean: { reward, cost },
  }));
}

export function drawSituation(seed) {
  const random = randomFrom(seed, 'situation');
  const kind = random.pick(['upfront', 'second-price', 'second-price', 'first-price', 'bandit', 'full', 'estimated']);
  const isAuction = kind.endsWith('price');
  const traits = {
    kind,
    days: random.pick([1, 3, 10]),
    cycle: random.pick([0, 0.4, 0.8]),
    bursts: random.chance(0.3),
    winRate: isAuction ? random.pick([1, 0.3, 0.1]) : 1,
    isSilent: isAuction && random.chance(0.6),
    delay: kind === 'upfront' ? 'prompt' : random.pick(Object.keys(DELAYS)),
    keys: random.pick([0, 0, 3, 30]),
    scarcity: random.pick([0.1, 0.25, 0.5]),
  };
  const length = traits.days * 24 * HOUR;
  const levels = Array.from({ length: 200 }, () => (traits.bursts ? random.pick([0.6, 1.5]) : 1));
  const levelAt = (time, which = 0) => levels[100 * which + Math.floor((100 * time) / length)];
  const keys = Array.from({ length: Math.max(1, traits.keys) }, (_, index) => ({
    name: `k${index}`,
    worth: logNormal(random, 0.4),
    richness: logNormal(random, 0.3),
    requests: [],
  }));
  const requests = timesOf(random, length, traits.cycle, levelAt).map((time) => {
    const key = keys[Math.floor(keys.length * random.next() ** 1.5)];
    const options = optionsOf(random, traits, key.worth * levelAt(time, 1));
    const request = { time: MIDNIGHT + time, key, options, delay: DELAYS[traits.delay](random, time) };
    key.requests.push(request);
    return request;
  });
  for (const key of keys) {
    const all = key.requests.reduce((sum, { options }) => sum + (options.at(-1).mean.cost % Infinity || 0), 0);
    key.max = Math.ceil(all * Math.min(0.8, traits.scarcity * key.richness));
  }
  return { traits, keys, requests, length };
}

export function campaignFor({ traits: { kind, keys: count }, keys, length }) {
  const [start, end] = [MIDNIGHT, MIDNIGHT + length].map((time) => new Date(time).toISOString());
  const overrides = Object.fromEntries(keys.map(({ name, max }) => [name, max]));
  const limits = Object.entries(MODELS).map(([action, [, cost]]) => [action, { maxCost: { cash: 2 * cost } }]);
  return {
    id: 'c',
    clock: 'event',
    maxReward: 1,
    horizon: { start, end, expectedRounds: REQUESTS },
    resources: { cash: { budget: keys.reduce((sum, { max }) => sum + max, 0), maxCost: MAX_COST, decimals: 0 } },
    ...(kind.endsWith('price') ? { feedback: 'auction', auction: kind } : { feedback: kind }),
    ...(['bandit', 'full', 'estimated'].includes(kind) && { actions: Object.fromEntries(limits) }),
    ...(count > 0 && { caps: { key: { resource: 'cash', by: 'key', max: 0, overrides, pace: true } } }),
  };
}
