/** A campaign's settings, a cap's keys and a statement, as part of the API suite. */
import { describe, expect, it } from 'vitest';
import { at, campaignFile, TOKENS } from '../../support/served.ts';

const byKey = (more) => ({
  resources: { usd: { budget: '1000', maxCost: '3' } },
  caps: { key: { resource: 'usd', by: 'key', max: '10', ...more } },
});
const daily = { clock: 'event', horizon: { start: '2026-03-01', every: 'day', expectedRounds: 100 } };

export function readsSuite(serverOf) {
  const spend = (id, key, usd, more) => serverOf().send(at(id, 'adjust'), { cost: { usd }, context: { key }, ...more });

  describe('reads', () => {
    it('give the file as it stands, with a change for one period only while that lasts', async () => {
      const server = serverOf();
      const file = campaignFile('revised file', { ...byKey({ overrides: { a: '1' } }), ...daily });
      const revise = (changes) =>
        server.send(at('revised file', 'revise'), { time: '2026-03-01T10:00:00Z', ...changes });
      const settings = () => server.audited(at('revised file', 'settings'));
      await server.send('/v1/campaigns', { settings: file, time: '2026-03-01T09:00:00Z' });
      expect(await settings()).toEqual(file);
      await revise({ resources: { usd: { budget: '2000.000001' } }, thisPeriodOnly: true });
      await revise({ caps: { key: { overrides: { b: 2 } } } });
      const standing = { ...file, ...byKey({ overrides: { a: '1', b: '2' } }) };
      expect(await settings()).toEqual({ ...standing, resources: { usd: { budget: '2000.000001', maxCost: '3' } } });
      await server.send(at('revised file', 'decisions'), { time: '2026-03-02T00:00:00Z', context: { key: 'a' } });
      expect(await settings()).toEqual(standing);
      await server.send('/v1/campaigns', { ...(await settings()), id: 'copy of file' });
    });

    it("list a cap's keys, the fullest first, in pages, and by their text", async () => {
      const server = serverOf();
      await server.open('keys', byKey({ overrides: { small: 2, large: 100, banned: 0, idle: 5 } }));
      const used = { 'tie b': 5, 'tie a': 5, 'tie c': 5, large: 50, small: 1.5, Over: 12, '1%': 1 };
      for (const [key, usd] of Object.entries(used)) await spend('keys', key, usd);
      await server.send(at('keys', 'decisions'), { context: { key: '1%' } });
      const page = (query) => server.audited(`${at('keys', 'caps/key')}?${query}`);
      const names = async (query) => (await page(query)).keys.map(({ key }) => key);
      const all = await page('q=&blocked=');
      expect(all.keys.map(({ key }) => key).join()).toBe('Over,banned,small,large,tie a,tie b,tie c,1%,idle');
      expect(all.next).toBeNull();
      expect(all.keys[0]).toMatchObject({ spent: '12', remaining: '0' });
      expect(all.keys.at(-2)).toEqual({ key: '1%', max: '10', spent: '1', held: '3', remaining: '6', endsAt: null });
      for (const limit of [1, 2, 4, 9]) {
        const pages = [await page(`limit=${limit}`)];
        while (pages.at(-1).next) pages.push(await page(`limit=${limit}&after=${pages.at(-1).next}`));
        expect(pages.flatMap(({ keys }) => keys)).toEqual(all.keys);
        expect(pages).toHaveLength(Math.ceil(9 / limit));
      }
      expect(await Promise.all(['q=%25', 'q=_', 'q=ov', 'q=e+b'].map(names))).toEqual([
        ['1%'],
        [],
        ['Over'],
        ['tie b'],
      ]);
    });

    it('list as blocked a key that is full, or has too little for what it last refused', async () => {
      const server = serverOf();
      const time = '2026-03-01T09:00:00Z';
      await server.send('/v1/campaigns', { settings: campaignFile('blocked', { ...byKey(), ...daily }), time });
      const keys = async (is) => (await server.audited(at('blocked', `caps/key?blocked=${is}`))).keys;
      const names = async (is) => (await keys(is)).map(({ key }) => key);
      const decide = (key, more) => server.send(at('blocked', 'decisions'), { context: { key }, time, ...more });
      for (const [key, usd] of Object.entries({ full: 10, a: 8, b: 8, c: 8 }))
        await spend('blocked', key, usd, { time });
      for (const key of ['a', 'b']) expect(await decide(key)).toMatchObject({ reason: 'cap' });
      expect([await names(true), await names(false)]).toEqual([['full', 'a', 'b'], ['c']]);
      expect((await keys(true))[1]).toMatchObject({ remaining: '2', endsAt: '2026-03-02T00:00:00.000Z' });
      await server.send(at('blocked', 'revise'), { caps: { key: { overrides: { a: 11 } } }, time });
      expect(await decide('b', { maxCost: { usd: 1 } })).toMatchObject({ action: 'call' });
      expect(await names(true)).toEqual(['full']);
      await decide('c', { time: '2026-03-02T00:00:00Z' });
      expect([await names(true), await names(false)]).toEqual([[], ['c', 'a']]);
    });

    it("give one campaign's statement, in JSON or CSV, and name nothing of another", async () => {
      const server = serverOf();
      await server.open('stated');
      await server.open('unstated', { labels: { secret: 'x' } });
      await spend('stated', '=a', 1.5);
      await spend('stated', 'b', 2);
      await spend('unstated', 'b', 4);
      const statement = (query, options) => server.audited(at('stated', `statement?${query}`), options);
      expect(await statement('')).toEqual([{ campaign: 'stated', resource: 'usd', spent: '3.500000' }]);
      const csv = "key,kind,resource,spent\n'=a,adjust,usd,1.500000\nb,adjust,usd,2.000000\n";
      expect(await statement('by=key,kind&format=csv')).toBe(csv);
      expect(await statement('by=key,kind', { headers: { accept: 'text/csv' } })).toBe(csv);
      const pageAfter = (after) =>
        fetch(server.url + at('stated', `statement?by=key&limit=1&after=${after}`), {
          headers: { authorization: `Bearer ${TOKENS.reader}` },
        });
      const first = await pageAfter('');
      const last = await pageAfter(first.headers.get('paceline-next'));
      expect([await first.json(), await last.json()]).toMatchObject([[{ key: '=a' }], [{ key: 'b' }]]);
      expect(last.headers.has('paceline-next')).toBe(false);
      expect(await statement('by=day&to=2020-01-01')).toEqual([]);
      expect(await statement('by=secret')).toEqual({
        code: 'bad-statement',
        detail: expect.stringMatching(/^by: no label or context has the name "secret"; use one of .*action, key$/),
      });
    });

    it('need a viewer of the campaign, and say what is wrong with a question', async () => {
      const server = serverOf();
      await server.open('guarded', byKey());
      await server.audited(at('guarded'));
      for (const route of ['settings', 'caps/key', 'statement']) {
        const status = async (token) => (await server.get(at('guarded', route), { token })).status;
        const tokens = [null, TOKENS.app, TOKENS.tenant, TOKENS.reader];
        expect(await Promise.all(tokens.map(status))).toEqual([401, 403, 403, 200]);
        expect(await server.audited(at('never opened', route))).toMatchObject({ code: 'unknown-campaign' });
      }
      for (const [route, status, detail] of [
        ['caps/kye', 404, 'the campaign has no cap "kye"; use one of key'],
        ['caps/key?after=x', 404, 'after: there is no such page'],
        ['caps/key?limit=1001', 400, 'limit: must be a whole number from 1 to 1000'],
        ['caps/key?blocked=yes', 400, 'blocked: must be true or false'],
        ['caps/key?blocke=true', 400, 'did you mean "blocked"?'],
        ['statement?campaign=stated', 400, 'the unknown name "campaign"'],
        ['statement?after=x', 404, 'after: there is no such page'],
        ['statement?from=2026-02-30', 400, 'from: must be a date'],
        ['statement?from=2026-03-02&to=2026-03-01', 409, 'to 2026-03-01 is before from 2026-03-02'],
      ]) {
        const answer = await server.get(at('guarded', route));
        expect([answer.status, answer.body.detail]).toEqual([status, expect.stringContaining(detail)]);
      }
    });
  });
}
