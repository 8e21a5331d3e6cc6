/** Syncs that no real holder would send, among every other kind of command, for a campaign whose terms keep changing. */
import { type Command, command, type Sync } from '@paceline/schemas';
import { campaignOf, DAY, FIRST_EDGE, OPENS_AT, revise, SECOND, TEAMS } from './leased-campaign.ts';
import type { Random } from './random.ts';

const [MOST_COUNT, MOST_UNITS] = [1e10, 2 ** 52 - 1];
const iso = (time: number) => new Date(time).toISOString();

/** With nothing to tell, unless `fields` say otherwise. */
export function syncOf(number: number, fields: Partial<Sync> = {}): Sync {
  const counts = { requests: 0, granted: 0, ended: 0, answered: 0, spanMs: 0 };
  const asked = { closes: false, rulesTag: null, wantsLadders: false };
  return { holder: 'h', number, ...asked, ...counts, lines: [], outcomes: [], sample: [], ...fields };
}

export function outcomeOf(id: string, usd: string | null, fields = {}): Sync['outcomes'][number] {
  const unsaid = { at: null, action: null, reward: null, won: null, context: null, bid: null };
  return { id, cost: usd === null ? null : { usd }, ...unsaid, ...fields };
}

export function leaseTrafficOf(random: Random, campaign: string, length: number): Command[] {
  const { pick, chance, below } = random;
  const file = campaignOf(random);
  const isAuction = file.feedback === 'auction';
  const keys = {
    clock: 'event',
    maxAhead: pick([undefined, '5%']),
    plan: pick(['even', 'learned', { hours: [1, 0, ...new Array(22).fill(1)] }]),
    rememberCount: pick([5, 1000]),
  };
  const numbers = new Map<string, number>();
  let now = pick([OPENS_AT, FIRST_EDGE, FIRST_EDGE]) - 100 * SECOND;
  const sent = [command('open', campaign, { id: 'open', time: now, settings: JSON.stringify({ ...file, ...keys }) })];

  const some = (most: number, make) => Array.from({ length: below(most + 1) }, make);
  const count = (most = MOST_COUNT) => (chance(0.85) ? below(30) : pick([0, 1, most, most, chance(0.1) ? -1 : 0]));
  const usd = () => (chance(0.9) ? `${below(11)}` : pick(['0.4', '-1', 'NaN', '900', `${MOST_UNITS}`]));
  const id = () => `r${below(60)}`;
  const context = () => (chance(0.9) ? { team: pick(TEAMS) } : pick([null, { team: ['a', 'b'] }]));
  const terms = () =>
    isAuction
      ? { reward: pick([0, 1, 1e-300, random.next()]), auction: pick([null, 'first-price']), floor: pick([null, '3']) }
      : { options: ['large', 'small'].map((action) => ({ action, reward: 0.5, cost: { usd: usd() }, mean: null })) };
  const outcome = () =>
    outcomeOf(id(), chance(0.85) ? usd() : null, {
      at: pick([null, now, now - below(60 * SECOND), now - below(3 * DAY), now + DAY]),
      action: isAuction ? null : pick([null, 'large', 'nothing']),
      reward: pick([null, 0, 0.5, 1]),
      won: isAuction ? pick([null, null, true, false]) : null,
      context: context(),
      bid: chance(0.6) ? { units: count(MOST_UNITS), value: pick([0, 0.5, NaN]), firstPrice: chance(0.5) } : null,
    });
  const ask = () => {
    const cap = pick([null, null, 'gone', 'added', ...Object.keys(file.caps)]);
    const key = cap === null ? pick(['usd', 'usd', 'stock']) : cap === 'team' ? pick(TEAMS) : '';
    return { cap, key, open: count(MOST_UNITS), spare: count(MOST_UNITS), want: pick([null, count(MOST_UNITS)]) };
  };
  const sampled = () => ({
    ...{ options: null, reward: null, maxCost: null, paced: pick([null, false]), floor: null, auction: null },
    ...{ weight: pick([1, 1, 7.5, 1e-300, MOST_COUNT]), refused: chance(0.3), context: context(), ...terms() },
    ...{ granted: pick([null, isAuction ? 'take' : 'large', 'nothing']), bid: pick([null, count(MOST_UNITS)]) },
  });

  function lease() {
    const name = `lease-${below(4)}`;
    const [number, granted] = [numbers.set(name, (numbers.get(name) ?? 0) + pick([0, 1, 1, 1, 5])).get(name), count()];
    const sync = syncOf(number, {
      ...{ closes: chance(0.1), wantsLadders: chance(0.2), lines: some(4, ask), outcomes: some(4, outcome) },
      ...{ requests: Math.max(granted, count()), granted, ended: count(), answered: count() * pick([1, -1]) || 0 },
      ...{ spanMs: count(pick([MOST_COUNT, MOST_UNITS])), sample: some(4, sampled) },
    });
    return { id: name, sync };
  }

  const changes = () =>
    pick([
      () => revise(random, file),
      () => ({ resources: { usd: { budget: pick([0, 500]) } } }),
      () => ({ caps: { added: pick([null, { max: 9 }, { max: 40, resource: 'usd', per: '1m' }]) } }),
      () => ({ caps: { users: pick([null, null, { by: 'team', max: 3 }]) } }),
      () => ({ caps: { timed: pick([null, { max: 5, per: pick(['30s', 'day']) }]) } }),
      () => ({ horizon: { end: iso(now + below(2 * DAY)) } }),
      () => ({ onTimeout: pick(['charge', 'release', 'release']), outcomeTimeout: pick(['5s', '200d']) }),
    ])();
  const kinds: [number, Command['type'], () => Partial<Command>][] = [
    [60, 'lease', lease],
    [10, 'request', () => ({ id: id(), context: context(), ...terms() })],
    [8, 'outcome', () => ({ ...outcome(), bid: undefined })],
    [6, 'tick', () => ({ id: '' })],
    [6, 'revise', () => ({ settings: JSON.stringify(changes()) })],
    [4, 'adjust', () => ({ cost: { usd: `${below(40) - 30}` }, context: context(), at: pick([null, now - DAY]) })],
    [1, 'pause', () => ({})],
    [4, 'resume', () => ({})],
  ];
  const weighted = kinds.flatMap(([weight, ...kind]) => new Array(weight).fill(kind));
  while (sent.length < length) {
    now += below(chance(0.9) ? 6 * SECOND : chance(0.85) ? 90 * SECOND : pick([DAY, DAY, 50 * DAY]));
    const [type, fields] = sent.length === length - 9 ? ['close', () => ({})] : pick(weighted);
    if (sent.length === length - 3) now += pick([0, 100 * DAY]);
    sent.push(command(type, campaign, { id: `c${sent.length}`, time: chance(0.05) ? now - DAY : now, ...fields() }));
  }
  return sent;
}
