/** Random traffic with flights, lists, optional keys, sliding caps, caps on open holds, and requests with conditions. */
import type { Command } from '@paceline/schemas';
import { limitedTrafficOf } from './limited-traffic.ts';
import type { Random } from './random.ts';
import { cents, START } from './traffic.ts';

const HOUR = 3_600_000;

/** A `min` has the ledger tick every hour, so a campaign with no end would never come to rest. */
function flightOf(random: Random, horizon) {
  const at = (hours: number) => new Date(START + hours * HOUR).toISOString();
  const hours = Array.from({ length: random.pick([24, 168]) }, () => random.pick([0, 0.5, 1, 2]));
  return {
    max: cents(300 + random.below(2000)),
    min: random.pick([undefined, horizon.end && '2.00']),
    start: at(random.below(40) - 20),
    end: at(30 + random.below(90)),
    hours: random.pick([undefined, hours]),
  };
}

function capsOf(random: Random, { horizon, feedback }) {
  const size = (grants: number) =>
    random.chance(0.5)
      ? { max: 1 + random.below(grants) }
      : { resource: 'usd', max: cents(300 + random.below(200 * grants)) };
  const flights = { resource: 'usd', by: 'team', max: '9.00', overrides: { a: flightOf(random, horizon) } };
  const caps = {
    flights: horizon.start && { ...flights, per: random.pick([undefined, undefined, 'day']) },
    tags: {
      ...size(9),
      by: random.pick(['tags', ['tags', 'user']]),
      onMissing: 'skip',
      per: random.pick([undefined, 'quarter']),
      pace: random.chance(0.3),
    },
    slides: horizon.start && { ...size(5), by: random.pick([undefined, 'team']), per: '600m', sliding: true },
    busy: feedback !== 'upfront' && { ...size(3), by: random.pick([undefined, 'user']), per: 'open' },
  };
  return Object.fromEntries(Object.entries(caps).filter(([, cap]) => cap && random.chance(0.6)));
}

function conditionsOf(random: Random, { feedback }) {
  const paced = random.pick([null, null, null, true, false]);
  if (feedback !== 'auction') return { paced };
  const floor = random.chance(0.3) ? cents(random.below(250)) : null;
  return { paced, floor, auction: random.pick([null, null, 'first-price', 'second-price']) };
}

/** `keys` replace those of the campaign's file. A repeat stays a repeat. */
export function variedTrafficOf(random: Random, campaign: string, length: number, keys = {}): Command[] {
  const plain = limitedTrafficOf(random, campaign, length, keys);
  const file = JSON.parse(plain[0].settings);
  const [{ horizon }, caps] = [file, capsOf(random, file)];
  const tagged = ({ context }) => {
    const tags = random.pick([undefined, [], 'p', ['p', 'q'], ['q', 'r', 'q']]);
    return { context: context && tags ? { ...context, tags } : context };
  };
  const flightChange = () => ({ [random.pick(['a', 'a/b'])]: random.pick([flightOf(random, horizon), '6.00', null]) });
  const fieldsOf = {
    open: () => ({ settings: JSON.stringify({ ...file, caps: { ...file.caps, ...caps } }) }),
    request: (each) => ({ ...tagged(each), ...conditionsOf(random, file) }),
    outcome: (each) => ({ ...tagged(each), won: each.won === false ? random.chance(0.5) : each.won }),
    adjust: tagged,
    revise: () =>
      caps.flights && random.chance(0.6)
        ? { settings: JSON.stringify({ caps: { flights: { overrides: flightChange() } } }) }
        : {},
  };
  const changed = new Map([...new Set(plain)].map((each) => [each, { ...each, ...fieldsOf[each.type]?.(each) }]));
  return plain.map((each) => changed.get(each));
}
