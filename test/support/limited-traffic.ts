/** Random traffic for a campaign with periods, caps and context. */
import type { Command } from '@paceline/schemas';
import type { Random } from './random.ts';
import { cents, START, trafficOf } from './traffic.ts';

const DAY = 86_400_000;
/** The four hours of the plain traffic become days, so that holds and late costs cross the ends of periods. */
const STRETCH = 24;
const TEAMS = ['a', 'a/b', '__proto__'];
const USERS = ['c', 'b/c', 7];

function capOf(random: Random, { horizon, actions }) {
  const money = random.chance(0.7);
  const max = () => (money ? cents(random.below(1500)) : random.below(6));
  const by = random.pick([undefined, 'team', 'team', ['team', 'user'], actions && 'action']);
  const per = random.pick([undefined, undefined, 'ever', 'day', 'hour', horizon.start && '300m']);
  return {
    max: max(),
    resource: money ? 'usd' : undefined,
    by,
    per,
    overrides: by === 'team' && random.chance(0.5) ? { 'a/b': max() } : undefined,
    actions: actions && random.chance(0.25) ? ['a', 'b'] : undefined,
    pace: per !== 'ever' && random.chance(0.4),
  };
}

function horizonOf(random: Random, { horizon, clock }) {
  if (random.chance(0.15)) return horizon.rounds ? horizon : { ...horizon, end: '2026-06-05 00:04' };
  if (horizon.rounds && clock === 'event')
    return { every: random.pick([4, 4, 8, 20]), rounds: random.pick([undefined, 40]) };
  return {
    start: '2026-05-31 00:04',
    every: 'day',
    end: random.pick([undefined, '2026-06-05 00:04']),
    expectedRounds: 20,
  };
}

function documentOf(random: Random, plain, stretch: number) {
  const { outcomeTimeout, rememberFor, resources } = plain;
  const stretched = (duration: string) => `${stretch * parseInt(duration)}m`;
  const document = {
    ...plain,
    horizon: horizonOf(random, plain),
    outcomeTimeout: stretched(outcomeTimeout),
    rememberFor: stretched(rememberFor),
  };
  for (const resource of Object.values(resources))
    if (random.chance(0.6)) resource.budget = cents(1000 + random.below(2000));
  if (resources.stock && random.chance(0.5)) resources.stock.pace = false;
  if (document.horizon.every) {
    document.rollover = random.pick(['none', 'all', '25%']);
    // The model works out what maxAhead allows only for plans that it is told.
    if (!document.maxAhead && random.chance(0.4)) document.plan = 'learned';
  }
  document.caps = Object.fromEntries(
    ['x', 'y'].filter(() => random.chance(0.7)).map((name) => [name, capOf(random, document)]),
  );
  return document;
}

function changesOf(random: Random, document, budget) {
  const temporary = document.horizon.every && random.chance(0.4) ? { thisPeriodOnly: true } : {};
  const name = random.pick(Object.keys(document.caps));
  if (random.chance(0.25)) return { caps: { z: random.pick([null, { max: '5.00', resource: 'usd', by: 'user' }]) } };
  const whole = { max: '20.00', resource: 'usd', per: document.rollover === 'all' ? 'day' : undefined };
  if (random.chance(0.2)) return { caps: { w: whole } };
  if (!name || random.chance(0.5)) return { ...budget, ...temporary };
  return {
    caps: { [name]: { max: document.caps[name].resource ? cents(random.below(2000)) : random.below(9) } },
    ...temporary,
  };
}

/** `keys` replace those of the campaign's file. A repeat stays a repeat. */
export function limitedTrafficOf(random: Random, campaign: string, length: number, keys = {}): Command[] {
  const plain = trafficOf(random, campaign, length, keys);
  const file = JSON.parse(plain[0].settings);
  const stretch = file.clock === 'event' ? STRETCH : 1;
  const document = documentOf(random, file, stretch);
  const isShort = !document.horizon.start || document.horizon.end;
  const silence = {
    after: START + random.below(200) * 60_000,
    lasts: random.pick([0, 0, 3 * DAY, isShort ? 100 * DAY : 0]),
  };
  const timeOf = (time: number) => START + stretch * (time - START) + (time > silence.after ? silence.lasts : 0);
  const context = () => (random.chance(0.04) ? null : { team: random.pick(TEAMS), user: random.pick(USERS) });
  const before = (time) => time && timeOf(time) - random.below(random.pick([600, 3 * 86_400])) * 1000;
  const stranger = (id) => (id === 'nobody' ? { id: `u${random.below(20)}` } : {});
  const fieldsOf = {
    open: () => ({ settings: JSON.stringify(document) }),
    request: () => ({ context: context() }),
    outcome: ({ id, time }) =>
      random.chance(id === 'nobody' ? 0.8 : 0.1) ? { at: before(time), context: context(), ...stranger(id) } : {},
    adjust: ({ time }) => ({
      context: random.pick([null, context(), { team: 'a' }, { action: 'c' }]),
      at: random.chance(0.5) ? before(time) : null,
    }),
    revise: ({ settings }) => ({ settings: JSON.stringify(changesOf(random, document, JSON.parse(settings))) }),
  };
  const changed = new Map<Command, Command>();
  for (const each of new Set(plain))
    changed.set(each, { ...each, time: each.time && timeOf(each.time), ...fieldsOf[each.type]?.(each) });
  return plain.map((each) => changed.get(each));
}
