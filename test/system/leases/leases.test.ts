import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { connect, inProcess } from '../../../services/cli/dist/index.js';
import { paceline } from '../../support/cli.ts';
import { randomFrom } from '../../support/random.ts';
import { suiteFolder } from '../../support/scratch.ts';
import { at, Served, TOKENS, tokensFlags } from '../../support/served.ts';
import { leasable, second, START } from './campaigns.ts';
import { holderSuite } from './holder-suite.ts';
import { PlainHolder } from './plain-holder.ts';
import { routesSuite } from './routes-suite.ts';

const folder = suiteFolder();
let server;
beforeAll(async () => void (server = await Served.start(['--data', join(folder, 'served'), ...tokensFlags(folder)])));
afterAll(() => server.stop());

function siteIn(name, connectTo) {
  const db = join(folder, name, 'audit.db');
  const verify = () => Object.values(paceline(['audit', 'verify', '--db', db])).join(' ');
  return { db, verify, connect: connectTo };
}
const overHttp = (options) => connect({ url: server.url, token: TOKENS.root, ...options });

holderSuite('in process', () => siteIn('own', (options) => inProcess({ data: join(folder, 'own'), ...options })));
holderSuite('over HTTP', () => siteIn('served', overHttp));
routesSuite(() => ({ server, metrics: async () => (await server.get('/metrics')).body }));

it('refuses only the campaign that a token lacks, of those that its holder syncs together', async () => {
  const client = await overHttp({ token: TOKENS.tenant });
  onTestFinished(() => client.disconnect());
  await client.open(leasable({ id: 'own' }), second(0));
  const refusal = { code: 'forbidden', campaign: 'other' };
  await expect(client.lease(['own', 'other'], second(0))).rejects.toMatchObject(refusal);
  expect((await client.balance('own')).resources.usd.held).toBe('0');
});

const [SECONDS, SYNC_SECONDS, RATE] = [300, 3, 60];

/** The client's holder, with the plain one's calls. */
async function clientHolder(c) {
  const client = await overHttp();
  onTestFinished(() => client.disconnect());
  const holder = await client.lease([c], second(0));
  return {
    decide: (request) => Math.round(holder.decide(c, request).bid * 1e6),
    report: (id, paid) => holder.report(c, paid === null ? { id, won: false } : { id, cost: { usd: paid / 1e6 } }),
    sync: (time, route = 'sync') => holder[route]({ time }),
  };
}

const plainHolder = (c) =>
  PlainHolder.lease((path, body) => server.send(path, body), c, START, randomFrom(1, 'holder').next);

/** Five minutes of auctions, of which the budget buys about a fifth. The line `a` is worth more, and has a paced cap. */
async function bidWith(holderOf, auction) {
  const settings = leasable({
    ...{ feedback: 'auction', preset: 'adaptive', auction, maxReward: 0.1 },
    resources: { usd: { budget: 2, maxCost: '0.005' } },
    horizon: { start: '2026-06-01 00:00', end: '2026-06-01 00:05', expectedRounds: SECONDS * RATE },
    caps: { line: { resource: 'usd', by: 'line', max: 0, pace: true, overrides: { a: '0.5', b: 2 } } },
  });
  await server.send('/v1/campaigns', { settings, ...second(0) });
  const [holder, random] = [await holderOf(settings.id), randomFrom(1, 'market').next];
  const bought = { reward: 0, a: 0, b: 0, firstHalf: 0 };
  for (let n = 0; n < SECONDS * RATE; n++) {
    const [id, time, line] = [`r${n}`, START + Math.floor((1000 * n) / RATE), n % 2 ? 'a' : 'b'];
    if (n > 0 && n % (SYNC_SECONDS * RATE) === 0) await holder.sync(time);
    const [reward, toBeat] = [(0.001 + 0.01 * random()) * (line === 'a' ? 2 : 1), Math.ceil(100 + 2000 * random())];
    const bid = holder.decide({ id, reward, time, context: { line } });
    if (bid === 0) continue;
    const paid = bid < toBeat ? null : auction === 'first-price' ? bid : toBeat;
    holder.report(id, paid);
    if (paid === null) continue;
    bought.reward += reward;
    bought[line] += paid;
    if (n < (SECONDS * RATE) / 2) bought.firstHalf += paid;
  }
  await holder.sync(second(SECONDS).time, 'close');
  const { spent, held } = (await server.get(at(settings.id, 'balance'))).body.resources.usd;
  expect([Number(spent), held]).toEqual([(bought.a + bought.b) / 1e6, '0']);
  return bought;
}

it.each(['second-price', 'first-price'])(
  "a holder made from the manual alone paces %s bids as well as the client's",
  async (auction) => {
    const [plain, own] = [await bidWith(plainHolder, auction), await bidWith(clientHolder, auction)];
    expect(plain.a).toBeLessThanOrEqual(500_000);
    expect(plain.a + plain.b).toBeLessThanOrEqual(2_000_000);
    expect(plain.a + plain.b).toBeGreaterThan(0.95 * 2_000_000);
    expect(Math.abs(plain.firstHalf / 2_000_000 - 0.5)).toBeLessThan(0.1);
    expect(plain.reward / own.reward).toBeGreaterThan(0.95);
  },
);
