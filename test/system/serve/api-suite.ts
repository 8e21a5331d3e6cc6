/** What `paceline serve` must do on a data folder and on Kafka alike. `serverOf` gives one with the usual tokens. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect } from '../../../services/cli/dist/index.js';
import { paceline } from '../../support/cli.ts';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { flightOf, JUNE, marketplaceOf, offerOf } from '../../support/many-flights.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at, campaignFile, TOKENS } from '../../support/served.ts';
import { readsSuite } from './reads-suite.ts';

const usd = (amount) => ({ usd: amount });
const HOUR = 3_600_000;

/** A command as a line of a log, less its type and campaign. */
function bodyOf({ type: _, campaign: __, settings, time, ...fields }) {
  const line = {
    ...fields,
    time: time === null ? null : new Date(time).toISOString(),
    settings: settings && JSON.parse(settings),
  };
  return Object.fromEntries(Object.entries(line).filter(([, value]) => value !== null));
}

export function apiSuite(serverOf) {
  readsSuite(serverOf);

  describe('the API', () => {
    it('opens a campaign with 10,000 flights, and says when a flight opens', async () => {
      const server = serverOf();
      const client = await connect({ url: server.url, token: TOKENS.root });
      onTestFinished(() => client.disconnect());
      await client.open(marketplaceOf(10_000, { id: 'market', preset: 'asap' }), { time: JUNE, timeoutMs: 60_000 });
      const ask = (time) => client.decide('market', { time, options: [offerOf(9_999)], context: { tags: ['a', 'b'] } });
      const { limit } = await ask(JUNE);
      expect(limit).toEqual({
        ...{ resource: 'shown', cap: 'advertiser', key: 'advertiser-9999', max: '199', remaining: '0' },
        retryAt: flightOf(9_999).start,
      });
      expect(await ask(new Date(limit.retryAt))).toMatchObject({ action: 'advertiser-9999', limit: null });
    });

    it('decides, settles and gives the exact balance', async () => {
      const server = serverOf();
      expect(await server.open('a/b c')).toEqual({ campaign: 'a/b c', id: 'open' });
      const decision = await server.send(at('a/b c', 'decisions'), { id: 'r1' });
      expect(decision).toEqual({
        ...{ campaign: 'a/b c', id: 'r1', round: 1, action: 'call', reason: 'chosen', probability: 1 },
        ...{ held: usd('3'), spent: {}, bid: null, limit: null },
      });
      expect(await server.send(at('a/b c', 'decisions'), { id: 'r1' })).toEqual(decision);
      expect(await server.send(at('a/b c', 'decisions'))).toMatchObject({ round: 2 });
      const outcome = { id: 'r1', cost: usd(0.25), reward: 1 };
      for (let sent = 0; sent < 2; sent++)
        expect(await server.send(at('a/b c', 'outcomes'), outcome)).toEqual({ campaign: 'a/b c', id: 'r1' });
      expect((await server.get(at('a/b c', 'balance'))).body).toEqual({
        ...{ campaign: 'a/b c', status: 'running', period: 1, caps: {} },
        resources: {
          usd: { budget: '10', spent: '0.25', held: '3', remaining: '6.75', exhaustsAt: null, endsAt: null },
        },
      });
      expect(await server.audited(at('a/b c'))).toMatchObject({
        rounds: 2,
        reward: 1,
        resources: { usd: { spent: '0.25' } },
      });
      expect(await server.audited('/v1/campaigns')).toContainEqual({
        ...{ campaign: 'a/b c', status: 'running', feedback: 'bandit', rounds: 2, labels: {} },
        resources: { usd: { budget: '10', spent: '0.25' } },
      });
    });

    it('takes a campaign as YAML, and keeps an amount that a float would change', async () => {
      const server = serverOf();
      const file =
        'id: yaml\nfeedback: upfront\nmaxReward: 1\nhorizon: { rounds: 1_000 }\nresources:\n  usd: { budget: 4000000000.000001, maxCost: 1 }';
      await server.send('/v1/campaigns', file, { headers: { 'content-type': 'application/yaml' } });
      await server.send(at('yaml', 'adjust'), '{"cost":{"usd":1.0000004999999999999}}');
      expect((await server.get(at('yaml', 'balance'))).body.resources.usd).toMatchObject({
        spent: '1',
        remaining: '3999999999.000001',
      });
    });

    it('revises, adjusts, pauses, resumes and closes', async () => {
      const server = serverOf();
      const reason = async () => (await server.send(at('life', 'decisions'))).reason;
      await server.open('life');
      await server.send(at('life', 'adjust'), { cost: usd(8) });
      expect(await reason()).toBe('budget');
      await server.send(at('life', 'revise'), { resources: { usd: { budget: 20 } } });
      await server.send(at('life', 'pause'));
      expect(await reason()).toBe('paused');
      await server.send(at('life', 'resume'), { note: 'back' });
      expect(await reason()).toBe('chosen');
      await server.send(at('life', 'close'));
      expect(await reason()).toBe('closed');
    });

    it('books a call that was made without asking, and a refund, to their own day', async () => {
      const server = serverOf();
      const [time, yesterday, context] = ['2026-06-02T01:00:00Z', '2026-06-01T23:00:00Z', { team: 'ads' }];
      const horizon = { start: '2026-06-01', every: 'day', expectedRounds: 10 };
      await server.open('late', { horizon, clock: 'event', caps: { team: { resource: 'usd', by: 'team', max: 4 } } });
      await server.send(at('late', 'decisions'), {
        id: 'first',
        time: '2026-06-01T22:00:00Z',
        maxCost: usd(0),
        context,
      });
      const call = { id: 'unasked', time, at: yesterday, context, cost: usd(3) };
      await server.send(at('late', 'outcomes'), [call, call]);
      await server.send(at('late', 'adjust'), { time, at: yesterday, context, cost: usd(-1) });
      expect((await server.get(at('late', 'balance'))).body.resources.usd.spent).toBe('0');
      const refund = (amount) => server.post(at('late', 'adjust'), { time, at: yesterday, context, cost: usd(amount) });
      expect([(await refund(-2.5)).body.code, (await refund(-2)).status]).toEqual(['refund-above-spend', 200]);
    });

    it('answers a batch item by item, and sends none of one that is malformed', async () => {
      const server = serverOf();
      await server.open('batch');
      const answers = await server.send(at('batch', 'decisions'), [
        { id: 'a' },
        { id: 'a', maxCost: usd(1) },
        { id: 'b' },
      ]);
      expect(answers.map(({ round, code }) => round ?? code)).toEqual([1, 'conflict', 2]);
      const settled = await server.send(at('batch', 'outcomes'), [
        { id: 'x', cost: usd(1) },
        { id: 'a', cost: usd(1) },
      ]);
      expect(settled).toEqual([
        expect.objectContaining({ id: 'x', code: 'unknown-request' }),
        { campaign: 'batch', id: 'a' },
      ]);
      expect(await server.post(at('batch', 'decisions'), [{ id: 'c' }, { ID: 'd' }])).toMatchObject({
        status: 400,
        body: { code: 'malformed', detail: 'item 1: ID: unknown key; did you mean "id"?' },
      });
      const mixed = [
        { type: 'outcome', id: 'b', cost: usd(0) },
        { type: 'request', id: 'e' },
      ];
      expect(await server.send(at('batch', 'commands'), mixed)).toMatchObject([{ id: 'b' }, { id: 'e', round: 3 }]);
      expect(await server.send(at('batch', 'decisions'), [])).toEqual([]);
    });

    it("gives the ledger's rejections with their codes, an outcome's too", async () => {
      const server = serverOf();
      await server.open('no');
      await server.send(at('no', 'decisions'), { id: 'r' });
      const refusal = async (...call) => {
        const { status, body } = await server.post(...call);
        return `${status} ${body.code}`;
      };
      expect(await refusal(at('nobody', 'decisions'))).toBe('404 unknown-campaign');
      expect(await refusal(at('no', 'outcomes'), { id: 'lost', cost: usd(1) })).toBe('404 unknown-request');
      expect(await refusal(at('no', 'outcomes'), { id: 'r', reward: 2 })).toBe('409 bad-reward');
      expect(await refusal(at('no', 'adjust'), { cost: usd(-1) })).toBe('409 refund-above-spend');
      expect(await refusal('/v1/campaigns', campaignFile('no', { seed: 2 }))).toBe('409 conflict');
      expect(await refusal('/v1/campaigns', campaignFile('file', { plan: { file: 'package.json' } }))).toBe(
        '409 bad-settings',
      );
      expect(await server.get(at('nobody', 'balance'))).toMatchObject({
        status: 404,
        body: { code: 'unknown-campaign' },
      });
      expect(await server.audited(at('nobody'))).toMatchObject({ code: 'unknown-campaign' });
    });

    it('gives the caps that a query keys, and when each is on course to run out', async () => {
      const server = serverOf();
      const caps = {
        team: { resource: 'usd', by: 'team', max: 4, overrides: { search: 8 } },
        key: { by: ['team', 'key'], max: 5 },
        hourly: { max: 9, per: 'hour' },
      };
      const horizon = { start: '2026-06-01', end: '2026-06-11', expectedRounds: 10 };
      await server.open('caps', { caps, horizon, clock: 'event' });
      await server.send(at('caps', 'decisions'), {
        id: 'r',
        time: '2026-06-03T00:00:00Z',
        context: { team: 'search', key: 7 },
      });
      await server.send(at('caps', 'outcomes'), { id: 'r', cost: usd(4) });
      const balance = async (query) => (await server.get(at('caps', `balance?${query}`))).body;
      const { resources, caps: keyed } = await balance('team=search&key=7');
      const [endsAt, day] = ['2026-06-11T00:00:00.000Z', (number) => `2026-06-0${number}T00:00:00.000Z`];
      expect(resources.usd).toEqual({
        budget: '10',
        spent: '4',
        held: '0',
        remaining: '6',
        exhaustsAt: day(6),
        endsAt,
      });
      expect(keyed.team).toEqual({
        key: 'search',
        max: '8',
        spent: '4',
        held: '0',
        remaining: '4',
        exhaustsAt: day(5),
        endsAt,
      });
      expect(keyed.key).toMatchObject({ key: '["search","7"]', spent: '1', remaining: '4', exhaustsAt: null });
      expect(keyed.hourly).toMatchObject({
        key: '',
        remaining: '8',
        endsAt: new Date(Date.parse(day(3)) + HOUR).toISOString(),
      });
      expect((await balance('team=ads')).caps).toEqual({
        team: expect.objectContaining({ remaining: '4' }),
        hourly: keyed.hourly,
      });
      expect((await balance('team=search&key=8&key=7&key=9')).caps.key).toEqual(keyed.key);
    });

    it("counts a cap's window as empty once its time is up, with no command to say so", async () => {
      const server = serverOf();
      await server.open('rate', { caps: { rate: { max: 1, per: '1s' } } });
      expect(await server.send(at('rate', 'decisions'))).toMatchObject({ action: 'call' });
      const remaining = async () => (await server.get(at('rate', 'balance'))).body.caps.rate.remaining;
      await expect.poll(remaining, { timeout: 30_000 }).toBe('1');
    });

    it('gives the digests of a replay of the same lines, however often balances are read', async () => {
      const server = serverOf();
      const routes = { request: 'decisions', outcome: 'outcomes' };
      const play = async (seed) => {
        const campaign = `replayed-${seed}`;
        const commands = limitedTrafficOf(randomFrom(seed, 'api'), campaign, 120, { clock: 'event' });
        const lines = [];
        for (const command of commands.filter(({ type }) => type !== 'tick' && type !== 'malformed')) {
          const { type } = command;
          const path = type === 'open' ? '/v1/campaigns' : at(campaign, routes[type] ?? type);
          // What the gateway refuses for its shape never reaches the log.
          if ((await server.post(path, bodyOf(command))).status !== 400)
            lines.push(JSON.stringify({ type, campaign, ...bodyOf(command), actor: 'root' }));
          if (lines.length % 10 === 0)
            await server.get(at(campaign, `balance?team=a&${'long'.repeat(lines.length)}=1`));
        }
        expect(lines.length).toBeGreaterThan(0.8 * commands.length);
        return lines;
      };
      const folder = scratchFolder();
      writeFileSync(join(folder, 'log.jsonl'), (await Promise.all([1, 2, 3, 4].map(play))).flat().join('\n'));
      paceline(['replay', 'log.jsonl', '--out', 'run'], { cwd: folder });
      const summaries = JSON.parse(
        paceline(['audit', 'summary', '--db', 'run/audit.db', '--json'], { cwd: folder }).stdout,
      );
      expect(summaries.map(({ rounds }) => rounds > 20)).toEqual([true, true, true, true]);
      for (const { campaign, digest } of summaries) expect((await server.audited(at(campaign))).digest).toBe(digest);
    });
  });

  describe('tokens', () => {
    it('give each role its rights and no more', async () => {
      const server = serverOf();
      await Promise.all([server.open('own'), server.open('other')]);
      const calls = [
        ['POST', at('other', 'decisions'), {}],
        ['GET', at('other', 'balance')],
        ['GET', at('other')],
        ['GET', '/campaign?id=other'],
        ['GET', '/metrics'],
        ['POST', at('other', 'revise'), { labels: { a: 'b' } }],
        ['POST', at('other', 'adjust'), { cost: usd(0) }],
        ['POST', '/v1/campaigns', campaignFile('other')],
        ['GET', '/change?id=other'],
        ['POST', at('own', 'resume'), {}],
      ];
      const statuses = async (token) =>
        (await Promise.all(calls.map(([method, path, body]) => server.ask(method, path, body, { token }))))
          .map(({ status }) => status)
          .join(' ');
      expect(await statuses(TOKENS.root)).toBe('200 200 200 200 200 200 200 200 200 200');
      expect(await statuses(TOKENS.app)).toBe('200 200 403 403 403 403 403 403 403 403');
      expect(await statuses(TOKENS.reader)).toBe('403 200 200 200 200 403 403 403 403 403');
      expect(await statuses(TOKENS.tenant)).toBe('403 403 403 403 403 403 403 403 403 200');
      for (const token of [null, `${TOKENS.root}x`]) expect(await statuses(token)).toBe(calls.map(() => 401).join(' '));
      for (const path of ['/healthz', '/readyz', '/openapi.json'])
        expect((await server.get(path, { token: null })).status).toBe(200);
      const smuggled = [{ type: 'revise', resources: { usd: { budget: 99 } } }];
      expect((await server.post(at('other', 'commands'), smuggled, { token: TOKENS.app })).status).toBe(400);
    });

    it('show their holder only its own campaigns, in lists and in searches', async () => {
      const server = serverOf();
      await Promise.all([server.open('own'), server.open('hidden', { labels: { secret: 'yes' } })]);
      await server.send(at('hidden', 'decisions'), { id: 'private' });
      const tenant = { token: TOKENS.tenant };
      expect((await server.audited('/v1/campaigns', tenant)).map(({ campaign }) => campaign)).toEqual(['own']);
      for (const path of ['/', '/request?id=private']) {
        expect(await server.audited(path)).toContain('>hidden<');
        expect(await server.audited(path, tenant)).not.toMatch(/>hidden<|secret/);
      }
      expect((await server.get('/request?id=private&campaign=hidden', tenant)).status).toBe(404);
    });

    it('name the actor, whatever the body claims, and stay out of the output', async () => {
      const server = serverOf();
      await server.open('acted');
      await server.send(at('acted', 'pause'), { actor: 'somebody-else' });
      const page = await server.audited('/campaign?id=acted');
      expect(page.match(/>root<\/td>/g)).toHaveLength(2);
      expect(page).not.toContain('somebody-else');
      await server.get(`/nowhere?token=${TOKENS.app}`, { token: `${TOKENS.app}!` });
      expect(server.output).not.toContain('token-of');
    });
  });

  describe('the client over HTTP', () => {
    const clientOf = async (token, options) => {
      const client = await connect({ url: serverOf().url, token, ...options });
      onTestFinished(() => client.disconnect());
      return client;
    };

    it('keeps the order of calls that are not awaited', async () => {
      const client = await clientOf(TOKENS.root);
      const calls = [client.open(campaignFile('..', { caps: { user: { by: 'user', max: 2000 } } }))];
      for (let k = 0; k < 1500; k++)
        calls.push(
          client.decide('..', { id: `r${k}`, context: { user: 0.1 + 0.2 } }),
          client.report('..', { id: `r${k}`, cost: usd('0.001') }),
        );
      calls.push(
        client.pause('..'),
        client.decide('..', { context: { user: 1 } }),
        client.balance('..', { user: 0.1 + 0.2 }),
      );
      const answers = (await Promise.all(calls)).filter(Boolean);
      expect(answers.pop()).toMatchObject({
        status: 'paused',
        resources: { usd: { spent: '1.5' } },
        caps: { user: { spent: '1500' } },
      });
      expect(answers.pop()).toMatchObject({ round: 1501, reason: 'paused' });
      expect(answers.map(({ round, action }) => `${round} ${action}`)).toEqual(answers.map((_, k) => `${k + 1} call`));
    });

    it('fails only the call that is at fault, as the other clients do', async () => {
      const rejected = [];
      const [admin, caller] = [
        await clientOf(TOKENS.root),
        await clientOf(TOKENS.app, { onRejectedOutcome: ({ code }) => rejected.push(code) }),
      ];
      await admin.open(campaignFile('faults', { labels: { a: 'b' } }));
      await admin.revise('faults', { labels: { a: null } }, { time: new Date(5) });
      const results = await Promise.allSettled([
        caller.decide('faults', { id: 'r1' }),
        caller.decide('faults', { context: { user: NaN } }),
        caller.decide('faults', { time: new Date(3e14) }),
        caller.report('faults', { id: 'r9', cost: usd(1) }),
        caller.decide('faults', { id: 'r1', maxCost: usd(1) }),
        caller.revise('faults', { resources: { usd: { budget: 99 } } }),
        caller.decide('faults', { id: 'r2' }),
      ]);
      expect(results.map(({ value, reason }) => reason?.code ?? value?.round)).toEqual([
        1,
        'bad-context',
        'malformed',
        undefined,
        'conflict',
        'forbidden',
        2,
      ]);
      expect(results[4].reason).toMatchObject({ name: 'RejectedError', campaign: 'faults', id: 'r1' });
      expect(rejected).toEqual(['unknown-request']);
      await expect(connect({ url: serverOf().url, token: 'not-a-known-token' })).rejects.toThrow(
        'does not know the token',
      );
    });
  });
}
