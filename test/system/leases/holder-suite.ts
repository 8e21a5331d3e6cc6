/** What a holder must do on every kind of client. A site has `connect(options)`, its audit's `db`, and `verify()`. */
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { leasable, offer, second, START } from './campaigns.ts';

const PATIENT = { timeout: 100_000, interval: 25 };

export function holderSuite(kind, siteOf) {
  describe(`a holder ${kind}`, () => {
    let client, rejected;
    const connect = async () => {
      client = await siteOf().connect({ onRejectedOutcome: ({ id, code }) => rejected.push([id, code]) });
    };
    beforeAll(connect);
    beforeEach(() => void (rejected = []));
    afterAll(() => client?.disconnect());

    async function open(more) {
      const settings = leasable(more);
      await client.open(settings, second(0));
      return settings.id;
    }
    async function leased(more) {
      const c = await open(more);
      return { c, holder: await client.lease([c], { name: 'bidder', ...second(0) }) };
    }
    const usd = async (c) => (await client.balance(c)).resources.usd;
    const passTime = (c, seconds) => client.adjust(c, { usd: 0 }, second(seconds));

    /** Waits for the audit. `?` is the campaign. */
    function expectRows(sql, c) {
      const read = () => {
        const db = new Sqlite(siteOf().db, { readonly: true });
        try {
          return db.prepare(sql).raw().all(c);
        } finally {
          db.close();
        }
      };
      return expect.poll(read, PATIENT);
    }
    const expectSpend = (c) =>
      expectRows('SELECT kind, request_id, amount FROM spend WHERE campaign = ? ORDER BY time, request_id', c);
    const expectLeases = (c) =>
      expectRows('SELECT holder, status, requests, granted, held, charged FROM leases WHERE campaign = ?', c);

    /** Grants dimes until one is refused, and says how many there were. */
    function drain(holder, c, name, more = {}) {
      let count = 0;
      while (count < 20_000 && holder.decide(c, offer(`${name}-${count}`, '0.1', more)).action !== 'void') count++;
      return count;
    }

    it('spends from what it borrowed, and gives back the rest', async () => {
      const { c, holder } = await leased();
      expect(await usd(c)).toMatchObject({ spent: '0', held: '2', remaining: '998' });
      expect(holder.decide(c, offer('r1', '0.07'))).toEqual({
        ...{ campaign: c, id: 'r1', round: 1, action: 'show', reason: 'chosen', probability: 1 },
        ...{ held: {}, spent: { usd: '0.07' }, bid: null, limit: null },
      });
      expect(holder.decide(c, { options: [{ action: 'show', reward: 0, cost: {} }] }).reason).toBe('declined');
      await holder.sync(second(1));
      const { spent, held } = await usd(c);
      expect(spent).toBe('0.07');
      await expectLeases(c).toEqual([['bidder', 'open', 2, 1, Number(held), 0]]);
      holder.decide(c, offer('r2', '0.000001'));
      holder.decide(c, offer('r1', '0.07'));
      await holder.close(second(2));
      expect(await usd(c)).toMatchObject({ spent: '0.070001', held: '0', remaining: '999.929999' });
      expect(() => holder.decide(c, offer('r3'))).toThrow('the holder is closed');
      await expectLeases(c).toEqual([['bidder', 'closed', 4, 3, 0, 0]]);
      await expectSpend(c).toEqual([
        ['lease', 'r1', 0.07],
        ['lease', 'r2', 0.000001],
      ]);
    });

    it('shares a budget and a named key with another holder and with ordinary requests, to the last cent', async () => {
      const caps = { line: { resource: 'usd', by: 'line', max: 0, overrides: { a: 1, b: 100 } } };
      const { c, holder } = await leased({ caps, resources: { usd: { budget: 3, maxCost: '0.1' } } });
      const holders = [holder, await client.lease([c], second(0))];
      const granted = { a: 0, b: 0, unnamed: 0 };
      for (let turn = 1; turn <= 12; turn++) {
        for (const line of turn <= 5 ? ['a', 'unnamed'] : ['b']) {
          const context = { context: { line } };
          holders.forEach((each, n) => (granted[line] += drain(each, c, `${n}-${turn}-${line}`, context)));
          const { action } = await client.decide(c, offer(`${turn}-${line}`, '0.1', context));
          granted[line] += Number(action !== 'void');
        }
        for (const each of holders) await each.sync(second(turn));
        if (turn === 1)
          expect(holder.decide(c, offer('y', '0.1', { context: { line: 'unnamed' } })).reason).toBe('cap');
      }
      expect(granted).toEqual({ a: 10, b: 20, unnamed: 0 });
      expect(holder.decide(c, offer('x', '0.1', { context: { line: 'b' } })).reason).toBe('lease');
      for (const each of holders) await each.close(second(13));
      expect(await usd(c)).toMatchObject({ spent: '3', held: '0' });
    });

    it('spends at most what it holds after a pause, and hears of it at its next sync', async () => {
      const { c, holder } = await leased();
      await client.pause(c, second(1));
      expect((await usd(c)).held).toBe('2');
      expect(drain(holder, c, 'meanwhile')).toBe(20);
      await holder.sync(second(2));
      expect(holder.decide(c, offer('r1')).reason).toBe('paused');
      expect(await usd(c)).toMatchObject({ spent: '2', held: '0' });
      await client.resume(c, second(3));
      await holder.sync(second(4));
      expect(holder.decide(c, offer('r2')).reason).toBe('chosen');
    });

    it('keeps to a lower budget from its next sync', async () => {
      const { c, holder } = await leased();
      holder.decide(c, offer('r1'));
      await client.revise(c, { resources: { usd: { budget: '0.5' } } }, second(1));
      let count = 0;
      for (let turn = 2; turn < 8; turn++) {
        await holder.sync(second(turn));
        count += drain(holder, c, turn);
      }
      await holder.close(second(8));
      expect(count).toBe(4);
      expect(await usd(c)).toMatchObject({ spent: '0.5', held: '0' });
    });

    it('stops after 30 s with no sync, is charged in full at 40 s, and is corrected when it comes back', async () => {
      const { c, holder } = await leased();
      expect(holder.decide(c, offer('r1', '0.1', second(29))).reason).toBe('chosen');
      expect(holder.decide(c, offer('r2', '0.1', second(30))).reason).toBe('lease');
      await passTime(c, 39);
      expect(await usd(c)).toMatchObject({ spent: '0', held: '2' });
      await passTime(c, 40);
      expect(await usd(c)).toMatchObject({ spent: '2', held: '0' });
      await expectLeases(c).toEqual([['bidder', 'expired', 0, 0, 0, 2]]);
      await expectRows('SELECT kind, key, detail FROM alerts WHERE campaign = ?', c).toEqual([
        ['lease-expired', 'bidder', expect.stringContaining('charged 2 usd')],
      ]);
      await holder.sync(second(3600));
      expect(holder.decide(c, offer('r3')).reason).toBe('chosen');
      await holder.close(second(3601));
      expect(await usd(c)).toMatchObject({ spent: '0.2', held: '0' });
      await expectRows('SELECT kind, sum(amount) FROM spend WHERE campaign = ? GROUP BY 1 ORDER BY 1', c).toEqual([
        ['lease', 0.2],
        ['lease-expired', 2],
        ['lease-recovered', -2],
      ]);
    });

    it('holds a silent bid past its close until the bid times out, and a later win is still booked', async () => {
      const { c, holder } = await leased({ feedback: 'auction', outcomeTimeout: '5m' });
      const bids = ['won', 'lost', 'silent', 'won'].map((id) => holder.decide(c, { id, reward: 0.5 }));
      expect(bids[0]).toMatchObject({ action: 'take', bid: '0.1', held: { usd: '0.1' }, spent: {} });
      expect(bids[3]).toEqual(bids[0]);
      holder.report(c, { id: 'won', cost: { usd: '0.03' } });
      holder.report(c, { id: 'lost', won: false });
      await holder.close(second(1));
      await passTime(c, 300);
      expect(await usd(c)).toMatchObject({ spent: '0.03', held: '0.1' });
      await passTime(c, 301);
      await client.report(c, { id: 'silent', cost: { usd: '0.04' }, reward: 0.5, at: START, ...second(400) });
      expect(await usd(c)).toMatchObject({ spent: '0.07', held: '0' });
      await expectSpend(c).toEqual([
        ['lease', 'won', 0.03],
        ['unmatched', 'silent', 0.04],
      ]);
      await expectRows('SELECT reward FROM campaigns WHERE campaign = ?', c).toEqual([[1]]);
    });

    it('books a win once, to its key, whoever reports it, and a late reward replaces the first', async () => {
      const caps = { line: { resource: 'usd', by: 'line', max: 0, overrides: { a: 10 } } };
      const { c, holder } = await leased({ feedback: 'auction', caps });
      const [other, context] = [await client.lease([c], second(0)), { line: 'a' }];
      const expectReward = () => expectRows('SELECT reward FROM campaigns WHERE campaign = ?', c);
      expect(holder.decide(c, { id: 'r1', reward: 0.25, context }).bid).not.toBeNull();
      const notice = { id: 'r1', cost: { usd: '0.01' }, reward: 0.25, at: START, context };
      other.report(c, notice);
      await other.sync(second(1));
      await expectReward().toEqual([[0.25]]);
      holder.report(c, { id: 'r1', cost: notice.cost });
      holder.report(c, { id: 'r1', reward: 1 });
      await holder.sync(second(2));
      await client.report(c, notice);
      expect((await client.balance(c, context)).caps.line.spent).toBe('0.01');
      await expectReward().toEqual([[1]]);
      await client.report(c, { id: 'r1', reward: 0.75, ...second(3) });
      await expectReward().toEqual([[0.75]]);
      await expectSpend(c).toEqual([['lease', 'r1', 0.01]]);
      expect(rejected).toEqual([]);
    });

    it.each([
      ['its feedback is bandit', { feedback: 'bandit', actions: ['call'] }],
      ['its horizon is in rounds', { horizon: { rounds: 100 } }],
      ['the paper preset', { preset: 'paper' }],
      ['onTimeout is charge', { feedback: 'auction', onTimeout: 'charge' }],
      ['the cap "user"', { caps: { user: { by: 'user', max: 3 } } }],
    ])('is refused with the cause "%s", and gives back its other campaigns', async (cause, more) => {
      const [good, bad] = await Promise.all([open(), open(more)]);
      await expect(client.lease([good, bad], second(0))).rejects.toMatchObject({
        ...{ name: 'RejectedError', code: 'not-leasable', campaign: bad },
        message: expect.stringContaining(cause),
      });
      expect((await usd(good)).held).toBe('0');
    });

    it('settles, and grants no more, once a revision rules leases out', async () => {
      const { c, holder } = await leased();
      holder.decide(c, offer('r1'));
      await client.revise(c, { caps: { user: { by: 'user', max: 3 } } }, second(1));
      await holder.sync(second(2));
      expect(holder.decide(c, offer('r2', '0.1', { context: { user: 'u' } })).reason).toBe('not-leasable');
      await holder.close(second(3));
      expect(await usd(c)).toMatchObject({ spent: '0.1', held: '0' });
    });

    it('names what is wrong with a lease or a request', async () => {
      const { c, holder } = await leased();
      const refusal = (...args) => client.lease(...args).catch((error) => error.code ?? error.message);
      expect(await refusal(c, second(0))).toBe('a lease needs a list of campaign ids');
      expect(await refusal([c], { nmae: 'x' })).toContain('nmae');
      expect(await refusal(['nobody'])).toBe('unknown-campaign');
      expect(await refusal([c], { name: '', ...second(0) })).toBe('bad-id');
      const codeOf = (...args) => {
        try {
          return holder.decide(...args);
        } catch (error) {
          return error.code ?? error.name;
        }
      };
      expect([
        codeOf('other', offer('r')),
        codeOf(c, { id: 'r', optoins: [] }),
        codeOf(c, { id: 'r' }),
        codeOf(c, offer('r', '0.2')),
        codeOf(c, offer('r', '-1')),
        codeOf(c, offer('')),
        codeOf(c, offer('r'.repeat(129))),
        codeOf(c, offer('r', '0.1', { context: { n: NaN } })),
      ]).toEqual([
        ...['TypeError', 'TypeError', 'missing-field', 'above-max-cost'],
        ...['bad-amount', 'bad-id', 'bad-id', 'bad-context'],
      ]);
    });

    it('tells of each bad outcome, and none of them keeps a good one from being booked', async () => {
      const { c, holder } = await leased({ feedback: 'auction' });
      const cost = { usd: '0.01' };
      for (const outcome of [
        { id: 'endless', cost, reward: NaN },
        { id: 'negative', cost: { usd: '-1' } },
        { id: 'euros', cost: { eur: '1' } },
        { id: 'dear', cost, reward: 2 },
        { id: 'ancient', cost, at: 5 },
        { id: 'never-won', reward: 1 },
        { id: 'good', cost },
        { id: 'good', cost: { usd: '0.02' } },
        { id: 'future', cost, at: 4e15 },
      ])
        holder.report(c, outcome);
      expect(() => holder.report(c, { id: 'unsendable', cost, at: 8e15 })).toThrow('at must be a Date');
      await holder.close(second(1));
      expect(rejected).toEqual([
        ['endless', 'bad-reward'],
        ['negative', 'bad-amount'],
        ['euros', 'unknown-resource'],
        ['dear', 'bad-reward'],
        ['ancient', 'bad-time'],
        ['never-won', 'unknown-request'],
        ['good', 'conflict'],
      ]);
      expect(await usd(c)).toMatchObject({ spent: '0.02', held: '0' });
    });

    it('syncs by itself on the default clock, and is closed by a disconnect', async () => {
      const horizon = { start: '2026-01-01', every: 'year', expectedRounds: 100_000 };
      const c = await open({ clock: undefined, horizon });
      const holder = await client.lease([c], { name: 'bidder' });
      holder.decide(c, offer('r1'));
      await expect.poll(async () => (await usd(c)).spent, PATIENT).toBe('0.1');
      holder.decide(c, offer('r2'));
      await client.disconnect();
      await connect();
      expect(await usd(c)).toMatchObject({ spent: '0.2', held: '0' });
      await expectLeases(c).toEqual([['bidder', 'closed', 2, 2, 0, 0]]);
    });

    it('leaves an audit of all that which verifies', async () => {
      expect(await siteOf().verify()).toContain('matches its commands');
    });
  });
}
