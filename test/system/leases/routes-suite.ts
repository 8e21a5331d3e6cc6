/** What the routes for leases must do on a data folder and on Kafka alike. A site has a `server` and the ledger's `metrics()`. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect } from '../../../services/cli/dist/index.js';
import { blocksOf } from '../../support/manual-pages.ts';
import { at, TOKENS } from '../../support/served.ts';
import { leasable, offer, second, START } from './campaigns.ts';

export function routesSuite(siteOf) {
  describe('the routes for leases', () => {
    const post = (path, body, who = 'app') => siteOf().server.post(path, body, { token: TOKENS[who] ?? null });
    const usd = async (c) => (await siteOf().server.get(at(c, 'balance'))).body.resources.usd;

    async function open(more) {
      const settings = leasable(more);
      await siteOf().server.send('/v1/campaigns', { settings, ...second(0) });
      return settings.id;
    }
    async function leased(more) {
      const c = await open(more);
      const { body } = await post('/v1/leases', { name: 'bidder', campaigns: [c], ...second(0) });
      const syncOf = (number, own) => ({ campaign: c, holder: 'bidder', number, ...second(number), ...own });
      return { c, syncOf, sync: `/v1/leases/${body.id}/sync`, close: `/v1/leases/${body.id}/close` };
    }
    const spending = (usd) => ({ outcomes: [{ id: 'r1', action: 'show', cost: { usd }, reward: 1 }] });

    it("take the manual's sync once, however often it is sent", async () => {
      const { c, sync, close, syncOf } = await leased({
        feedback: 'auction',
        resources: { usd: { budget: 1000, maxCost: '0.01' } },
      });
      const example = JSON.parse(
        blocksOf('docs/reference/leases.md').findLast(({ text }) => /"number"/.test(text)).text,
      );
      const body = [{ ...example, campaign: c, time: example.outcomes[0].at }];
      expect((await post(sync, body)).body).toMatchObject([
        { rejected: [], terms: { status: 'running', lines: [{ cap: null, key: 'usd', allowed: 133_000 }] } },
      ]);
      expect((await post(sync, body)).body).toMatchObject([{ rejected: [], terms: null }]);
      expect(await usd(c)).toMatchObject({ spent: '0.0021', held: '0.133' });
      expect((await post(close, [syncOf(3)])).body).toMatchObject([{ terms: { lines: [{ allowed: 0 }] } }]);
      expect(await usd(c)).toMatchObject({ spent: '0.0021', held: '0' });
    });

    it('answer for each campaign apart, and lend once to an opening that is sent again', async () => {
      const [good, bad] = [await open(), await open({ preset: 'paper' })];
      const opening = { id: 'mine', name: 'bidder', campaigns: [good, bad, 'nobody'], ...second(0) };
      const refusals = [{ code: 'not-leasable' }, { code: 'unknown-campaign' }];
      expect((await post('/v1/leases', opening)).body).toMatchObject({
        id: 'mine',
        campaigns: [{ campaign: good, terms: { time: START, until: START + 30_000 } }, ...refusals],
      });
      expect((await post('/v1/leases', opening)).body.campaigns).toMatchObject([{ terms: null }, ...refusals]);
      expect((await usd(good)).held).toBe('2');
    });

    it('let only a caller or an admin lease, within its campaigns, and sync only its own leases', async () => {
      const { c, sync, close, syncOf } = await leased();
      const opening = { name: 'other', campaigns: [c], ...second(0) };
      const bodies = [opening, [syncOf(2, spending('1'))], [syncOf(2)]];
      for (const [index, path] of ['/v1/leases', sync, close].entries()) {
        const statusFor = async (who) => (await post(path, bodies[index], who)).status;
        expect(await Promise.all(['nobody', 'reader', 'tenant'].map(statusFor))).toEqual([401, 403, 403]);
        if (index > 0) expect((await post(path, bodies[index], 'root')).body).toMatchObject([{ code: 'wrong-holder' }]);
      }
      expect(await usd(c)).toMatchObject({ spent: '0', held: '2' });
      expect((await post('/v1/leases', opening, 'root')).body.campaigns[0].terms.status).toBe('running');
      expect((await post(close, [syncOf(2)])).body[0].terms).not.toBeNull();
    });

    it('refuse a bad sync with its cause, and take the same number afterwards', async () => {
      const { c, sync, syncOf } = await leased();
      for (const [body, detail] of [
        [syncOf(2), 'must be an array'],
        [[syncOf(2, { outcoms: [] })], 'outcoms'],
        [[syncOf(2, spending(0.1))], 'decimal amount as text'],
        [[syncOf(2, { lines: [{ key: 'usd', open: 0.5 }] })], 'open'],
      ])
        expect(await post(sync, body)).toMatchObject({
          status: 400,
          body: { code: 'malformed', detail: expect.stringContaining(detail) },
        });
      const many = (length, item) => Array.from({ length }, (_, k) => item(`${k}`));
      for (const [own, code] of [
        [{ holder: '' }, 'bad-id'],
        [{ requests: 1, granted: 2 }, 'bad-amount'],
        [{ requests: 1, sample: [{ weight: -1 }] }, 'bad-amount'],
        [{ lines: [{ key: 'usd', spare: -1 }] }, 'bad-amount'],
        [{ outcomes: many(1_001, (id) => ({ id })) }, 'too-large'],
        [{ outcomes: many(300, (id) => ({ id, context: { long: 'x'.repeat(1_000) } })) }, 'too-large'],
      ])
        expect((await post(sync, [syncOf(2, { ...spending('1'), ...own })])).body).toMatchObject([{ code }]);
      await post(sync, [syncOf(2, spending('0.1'))]);
      expect((await usd(c)).spent).toBe('0.1');
    });

    it('show a holder in the metrics, the summary and the statement', async () => {
      const [{ server, metrics }, c] = [siteOf(), await open()];
      const read = async (series) => Number((await metrics()).split(`\npaceline_${series} `)[1]?.split('\n')[0]);
      const counted = ['leases', 'leased_requests_total', 'lease_events_total{event="synced"}'];
      const before = await Promise.all(counted.map(read));
      const client = await connect({ url: server.url, token: TOKENS.app });
      onTestFinished(() => client.disconnect());
      const holder = await client.lease([c], { name: 'shown', ...second(0) });
      for (let n = 0; n < 25; n++) holder.decide(c, offer(`r${n}`, '0.1', { context: { site: `s${n % 2}` } }));
      await holder.sync(second(1));
      const after = await Promise.all(counted.map(read));
      expect(after.map((count, index) => count - before[index])).toEqual([1, 25, 2]);
      expect(await read(`lease_held{campaign="${c}",holder="shown",resource="usd"}`)).toBe(Number((await usd(c)).held));
      expect(await read('holder_synced_seconds{holder="shown"}')).toBe(START / 1000 + 1);
      expect(await server.audited(at(c))).toMatchObject({
        ...{ rounds: 0, leased: { requests: 25, granted: 20 }, reward: 10 },
        resources: { usd: { spent: '2' } },
      });
      expect(await server.audited(at(c, 'statement?by=kind,action,site'))).toEqual(
        ['s0', 's1'].map((site) => ({ kind: 'lease', action: 'show', site, resource: 'usd', spent: '1.000000' })),
      );
    });
  });
}
