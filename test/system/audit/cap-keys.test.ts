/** The audit's list of a cap's keys says what the ledger's balance does, for every kind of cap. */
import { SharedReader } from '@paceline/audit/reading';
import { readsOf } from '@paceline/console/reads';
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { auditOf, campaign, verdictOn } from './stories.ts';

const KEYS = ['a', 'b', 'c', 'd', 'e'];
const usd = { resource: 'usd', by: 'key', max: 9, onMissing: 'skip' };
const CAPS = {
  period: { ...usd, max: 30, overrides: { a: 12, b: { max: 40, start: '2026-06-01 03:00', end: '2026-06-03 06:00' } } },
  hour: { ...usd, per: 'hour', overrides: { c: { hours: Array.from({ length: 24 }, (_, hour) => hour % 2) } } },
  quarter: { ...usd, per: 'quarter', max: 70 },
  sliding: { ...usd, per: '3h', sliding: true, overrides: { a: 5 } },
  open: { by: 'key', per: 'open', max: 2, onMissing: 'skip' },
  all: { resource: 'usd', per: '5h', sliding: true, max: 40 },
};

function trafficFor(id) {
  const random = randomFrom(1, id);
  const c = campaign(id, {
    ...{ feedback: 'bandit', actions: ['call'], caps: CAPS, outcomeTimeout: '40m' },
    resources: { usd: { budget: 1_000, maxCost: 2, decimals: 2 } },
    horizon: { start: '2026-06-01 02:00', every: 'day', expectedRounds: 50 },
  });
  const commands = [
    c.open,
    c.revise('start', 1, { horizon: { start: random.pick(['2026-06-01', '2026-06-01 02:30']) } }),
  ];
  for (let [k, minute, length] = [0, 2, 10 + random.below(120)]; k < length; k++, minute += random.below(45)) {
    commands.push(c.request(`r${k}`, minute, { context: { key: KEYS.filter(() => random.chance(0.3)) } }));
    if (random.chance(0.7))
      commands.push(c.outcome(`r${k - random.below(3)}`, minute, { cost: { usd: `${random.below(25) / 10}` } }));
  }
  return commands;
}

it('lists the amounts of the balance, the fullest first and in pages, and only keys with too little left as blocked', async () => {
  const ids = Array.from({ length: 20 }, (_, seed) => `c${seed}`);
  const [commands, loop] = [ids.flatMap(trafficFor), new Loop()];
  for (const each of commands) loop.send(each);
  const db = await auditOf(commands);
  expect((await verdictOn(db, commands)).differences).toEqual([]);
  const blockedIn = new Set();
  await new SharedReader(db).read((reading) => {
    for (const id of ids) {
      const balanceOf = (cap, key) =>
        loop
          .send(command('balance', id, { id: 'b', context: { key } }))
          .answer.balance.caps.find(({ name }) => name === cap);
      for (const cap of Object.keys(CAPS)) {
        const page = (filter) => readsOf(reading, false).capKeys(id, cap, filter).page;
        const pages = [page({ limit: 2 })];
        while (pages.at(-1).next) pages.push(page({ limit: 2, after: pages.at(-1).next }));
        const listed = pages.flatMap(({ keys }) => keys);
        for (const key of cap === 'all' ? [''] : KEYS) {
          const { max, spent, held, remaining, endsAt } = balanceOf(cap, key);
          const found = listed.filter((each) => each.key === key);
          const row = { key, max, spent, held, remaining, endsAt: endsAt && new Date(endsAt).toISOString() };
          expect(found, `${id} ${cap}`).toEqual(found.length === 0 && remaining === max ? [] : [row]);
        }
        const shares = listed.map(({ spent, held, max }) => ((Number(spent) + Number(held)) / max).toFixed(6));
        expect(shares).toEqual(shares.toSorted().reverse());
        const blocked = page({ limit: 9, blocked: true }).keys;
        expect(blocked.filter(({ remaining }) => remaining >= (cap === 'open' ? 1 : 2))).toEqual([]);
        expect(blocked).toEqual(expect.arrayContaining(listed.filter(({ remaining }) => remaining === '0')));
        if (blocked.length > 0) blockedIn.add(cap);
      }
    }
  });
  expect([...blockedIn]).toEqual(expect.arrayContaining(['period', 'hour', 'sliding', 'open']));
});
