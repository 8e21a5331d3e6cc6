/** A random campaign that can be leased. Its limits are a few dozen grants, so that holders keep meeting them. */
import type { Random } from './random.ts';
import { START } from './traffic.ts';

export const CAMPAIGN = 'leased';
export const [SECOND, MINUTE, HOUR, DAY] = [1_000, 60_000, 3_600_000, 86_400_000];
/** The first period ends here, and so does the first hour of a flight. */
export const FIRST_EDGE = START + HOUR;
export const OPENS_AT = FIRST_EDGE - DAY;
/** No override names the last. */
export const TEAMS = ['a', 'a', 'b', 'b', 'c'];
export const MAX_COST = 10;

const iso = (time: number) => new Date(time).toISOString();

function capsOf(random: Random, isAuction: boolean) {
  const isMoney = () => random.chance(0.6);
  const most = (grants: number, money: boolean) => (money ? 5 : 1) * (2 + random.below(grants));
  const size = (grants: number, money = isMoney()) => ({
    resource: money ? 'usd' : undefined,
    max: most(grants, money),
  });
  const flight = {
    start: iso(FIRST_EDGE - random.below(100) * SECOND),
    end: iso(FIRST_EDGE + random.pick([20 * SECOND, MINUTE, 2 * DAY])),
    hours: random.pick([undefined, undefined, [1, 0, ...new Array(22).fill(1)]]),
  };
  const money = isMoney();
  const caps = {
    timed: { ...size(15), per: '70s' },
    slides: { ...size(20), per: random.pick(['1m', '10m']), sliding: true },
    whole: { ...size(60), per: random.pick([undefined, 'ever']) },
    busy: isAuction && { ...size(5), per: 'open' },
    team: {
      ...size(1, money),
      by: 'team',
      max: 0,
      per: random.pick([undefined, undefined, '70s']),
      pace: money && random.chance(0.3),
      overrides: { a: { max: most(30, money), ...(random.chance(0.7) && flight) }, b: { max: most(30, money) } },
    },
  };
  return Object.fromEntries(
    Object.entries(caps).filter(([name, cap]) => cap && random.chance(name === 'team' ? 0.5 : 0.25)),
  );
}

export function campaignOf(random: Random) {
  const isAuction = random.chance(0.6);
  const end = iso(FIRST_EDGE + random.pick([MINUTE, DAY, 2 * DAY]));
  return {
    feedback: isAuction ? 'auction' : 'upfront',
    preset: random.pick(['asap', 'adaptive']),
    clock: random.pick(['event', 'broker']),
    maxReward: 1,
    resources: { usd: { budget: 30 + random.below(random.pick([50, 120, 250])), maxCost: MAX_COST, decimals: 0 } },
    actions: isAuction ? undefined : ['large', 'small'],
    horizon: { start: iso(OPENS_AT), end, every: 'day', expectedRounds: 500 },
    rollover: random.pick(['none', 'all', '25%']),
    outcomeTimeout: random.pick(['10s', '90s']),
    rememberFor: '30m',
    caps: capsOf(random, isAuction),
  };
}

export type File = ReturnType<typeof campaignOf>;

/** Changes one limit in the file, more often down than up, and gives that as a revision. */
export function revise(random: Random, file: File) {
  const scaled = (units: number) => Math.ceil(units * random.pick([0.3, 0.6, 0.6, 1.5, 2.5]));
  const name = random.pick(['usd', 'usd', ...Object.keys(file.caps)]);
  const [{ usd }, cap] = [file.resources, file.caps[name]];
  if (!cap) {
    const added = file.feedback === 'upfront' && random.chance(0.3) && { stock: { budget: 9, maxCost: 1 } };
    return { resources: { usd: { budget: (usd.budget = scaled(usd.budget)) }, ...added } };
  }
  if (!cap.by) return { caps: { [name]: { max: (cap.max = scaled(cap.max)) } } };
  const key = random.pick(['a', 'b']);
  cap.overrides[key].max = scaled(cap.overrides[key].max);
  return { caps: { team: { overrides: { [key]: cap.overrides[key] } } } };
}
