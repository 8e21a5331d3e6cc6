import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { expectShownOutput, LITELLM_RECIPE, read } from '../../support/manual-pages.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { at, Served, TOKENS, tokensFlags } from '../../support/served.ts';
import { CHAT, chat, KINDS } from './calls.ts';
import { Provider } from './provider.ts';
import { configFor, installLitellm } from './proxy.ts';

const SLOW = { timeout: 400_000 };
const SOON = { timeout: 30_000 };
const folder = suiteFolder();
let provider, litellm;

beforeAll(async () => {
  provider = await Provider.start();
  litellm = await installLitellm(folder, provider);
}, 600_000);

afterAll(() => {
  litellm.stop();
  provider.stop();
  expect(provider.strays, 'what the proxy asked of the network').toEqual([]);
});

/** Amounts have nine decimals, as the provider's bill has. */
const CAMPAIGN = {
  id: 'llm',
  feedback: 'estimated',
  maxReward: 1,
  horizon: { start: '2026-01-01', end: '2126-01-01', expectedRounds: 100_000 },
  resources: { usd: { budget: 100_000, maxCost: 1, decimals: 9 } },
  fallback: 'small',
  caps: {
    team: { resource: 'usd', by: 'team', max: 100, onMissing: 'skip' },
    key: { resource: 'usd', by: 'key', max: 100, per: 'year' },
    tag: { resource: 'usd', by: 'tag', max: 100, onMissing: 'skip' },
    model: { resource: 'usd', by: 'action', max: 100 },
  },
};
const AUTO = { small: 0.6, large: 0.9 };
const units = (amount) => Math.round(amount * 1e9);
const sum = (bill) => bill.reduce((total, { cost }) => total + cost, 0);

/** A server that comes back on the same folder and port. */
async function paceline(name) {
  const flags = ['--data', join(folder, name), ...tokensFlags(folder)];
  const server = await Served.start(flags);
  server.restart = async () =>
    Object.assign(server, await Served.start([...flags, '--port', new URL(server.url).port]));
  server.balance = async (query = '') => (await server.get(at('llm', `balance?${query}`))).body;
  return server;
}

it("after 1,000 mixed calls and a restart of each side, the ledger equals the provider's bill", SLOW, async () => {
  const server = await paceline('mixed');
  onTestFinished(() => server.stop());
  await server.send('/v1/campaigns', CAMPAIGN);
  const outbox = join(scratchFolder(), 'outbox.db');
  const settings = { url: server.url, token: TOKENS.app, campaign: 'llm', auto: AUTO, outbox };
  const config = configFor(provider, { ...settings, on_unavailable: 'allow' });
  let proxy = await litellm.start(config);
  onTestFinished(() => proxy.stop());

  // A prompt names its team, key and tags, so that the bill can be split by them.
  const CALLERS = [
    ['north', 'red', 'sun', 'moon'],
    ['north', 'green'],
    ['south', 'blue', 'sun'],
  ];
  const DIGITS = 'zero one two three four five six seven eight nine'.split(' ');
  const random = randomFrom(1, 'litellm');
  const pick = (items) => items[Math.floor(random.next() * items.length)];
  const mix = Object.entries(KINDS).flatMap(([name, [share]]) => Array(share).fill(name));
  const calls = Array.from({ length: 1_000 }, (_, number) => ({ number, kind: pick(mix), caller: pick(CALLERS) }));
  expect(new Set(calls.map(({ kind }) => kind)).size).toBe(Object.keys(KINDS).length);
  const make = async ({ number, kind, caller }) => {
    const [[team, key, ...tags], [, status, call]] = [caller, KINDS[kind]];
    const digits = [...`${kind.startsWith('cached') ? number % 3 : number}`].map((digit) => DIGITS[digit]);
    const post = (path, body, options) =>
      proxy.post(path, `secret-${team}-${key}`, body, {
        ...options,
        headers: { ...options?.headers, ...(tags.length > 0 && { 'x-litellm-tags': tags.join() }) },
      });
    expect(await call(post, ['private', ...caller, ...digits].join(' '), provider), kind).toBe(status);
  };
  const play = async (count, meanwhile = () => {}) => {
    const queue = calls.splice(0, count);
    const worker = async () => {
      for (let call; (call = queue.shift());) await (queue.length === count / 2 && meanwhile(), make(call));
    };
    await Promise.all(Array.from({ length: 12 }, worker));
  };

  const first = provider.bill.length;
  await play(500, () => server.stop('SIGKILL'));
  await proxy.stop('SIGTERM');
  const waiting = readdirSync(join(outbox, '..')).map((name) => readFileSync(join(outbox, '..', name)));
  proxy = await litellm.start(config);
  let restarted;
  await play(200, () => (restarted = server.restart()));
  await restarted;
  await play(300);

  const bill = provider.bill.slice(first);
  const books = async () => {
    const { spent, held } = (await server.balance()).resources.usd;
    return { spent: units(spent), held };
  };
  await expect.poll(books, SOON).toEqual({ spent: sum(bill), held: '0' });
  const splits = { team: ['north', 'south'], key: ['red', 'green', 'blue'], tag: ['sun', 'moon'] };
  for (const [cap, keys] of Object.entries(splits))
    for (const key of keys) {
      const own = bill.filter(({ prompt }) => prompt.split(' ').includes(key));
      expect(units((await server.balance(`${cap}=${key}`)).caps[cap].spent), key).toBe(sum(own));
    }
  for (const model of new Set(bill.map((item) => item.model))) {
    const own = bill.filter((item) => item.model === model);
    expect(units((await server.balance(`action=${model}`)).caps.model.spent), model).toBe(sum(own));
  }

  await server.stop('SIGTERM');
  for (const kept of [Buffer.concat(waiting), readFileSync(join(folder, 'mixed/log.db'))]) {
    expect(['north', 'private', 'secret'].filter((word) => kept.includes(word))).toEqual(['north']);
  }
});

it('a misspelt setting stops the proxy, and is named', SLOW, async () => {
  await expect(litellm.start(configFor(provider, { campaign: 'llm', onUnavailable: 'allow' }))).rejects.toThrow(
    "callback_settings.paceline has no key 'onUnavailable'",
  );
});

describe('by default', () => {
  let server, proxy;
  const call = async (key, body, { path = CHAT, ...options } = {}) => {
    const before = provider.bill.length;
    const response = await proxy.post(path, `secret-${key}`, body, options);
    const text = await response.text();
    const { error } = response.ok ? {} : JSON.parse(text);
    const models = provider.bill.slice(before).map(({ model }) => model);
    return { status: response.status, headers: Object.fromEntries(response.headers), error, models };
  };
  const limit = (cap, key, max) => server.send(at('llm', 'revise'), { caps: { [cap]: { overrides: { [key]: max } } } });
  const ofKey = async (key) => (await server.balance(`key=${key}`)).caps.key;
  const refused = (status, reason, more) => ({
    status,
    models: [],
    error: { provider_specific_fields: { reason } },
    ...more,
  });

  beforeAll(async () => {
    server = await paceline('guarded');
    const config = configFor(provider, { url: server.url, token: TOKENS.app, campaign: 'llm', auto: AUTO, timeout: 5 });
    const local = { model: 'hosted_vllm/small', api_base: `${provider.url}/v1` };
    config.model_list.push(
      { model_name: 'unpriced', litellm_params: local },
      {
        model_name: 'free',
        litellm_params: { ...local, model: 'hosted_vllm/embed', input_cost_per_token: 0, output_cost_per_token: 0 },
      },
    );
    config.general_settings.pass_through_endpoints = [
      { path: '/through', target: provider.url + CHAT, auth: true, cost_per_request: 0.25 },
    ];
    proxy = await litellm.start(config);
  }, SLOW.timeout);
  afterAll(() => Promise.all([server.stop(), proxy.stop()]));

  it('refuses calls until the campaign is open, and says why', async () => {
    expect(await call('a-early', chat('small', 'hello'))).toMatchObject(refused(500, 'unknown-campaign'));
    const caps = { ...CAMPAIGN.caps, calls: { by: 'team', max: 1000, per: 'year', onMissing: 'skip' } };
    await server.send('/v1/campaigns', { ...CAMPAIGN, caps });
    expect(await call('a-early', chat('small', 'hello'))).toMatchObject({ status: 200, models: ['small'] });
  });

  it.each([
    ['team', 'broke', 'broke-k', {}],
    ['key', 'spent', 'a-spent', {}],
    ['tag', 'dry', 'a-k', { metadata: { tags: ['wet', 'dry'] } }],
  ])('names the %s that has nothing left, and does not ask for a retry', async (cap, key, caller, more) => {
    await limit(cap, key, 0);
    const answer = await call(caller, chat('small', 'hello', more));
    expect(answer).toMatchObject(refused(429, 'cap', { headers: { 'x-should-retry': 'false' } }));
    expect(answer.error.message).toBe(`Paceline: the cap '${cap}' for '${key}' has 0 of 0 usd left.`);
    expect(answer.error.provider_specific_fields.limit).toEqual({
      resource: 'usd',
      cap,
      key,
      max: '0',
      remaining: '0',
      retryAt: null,
    });
  });

  it('gives Retry-After on each route for text, streamed or not', async () => {
    await limit('calls', 'busy', 1);
    expect((await call('busy-k', chat('small', 'hello'))).status).toBe(200);
    const { endsAt } = (await server.balance('team=busy')).caps.calls;
    for (const [path, body] of [
      [CHAT, chat('small', 'hello')],
      [CHAT, chat('auto', 'hello', { stream: true })],
      ['/v1/messages', chat('claude', 'hello')],
      ['/v1/responses', { model: 'claude', input: 'hello' }],
      ['/v1/embeddings', { model: 'embed', input: 'hello' }],
      ['/v1/completions', { model: 'claude', prompt: 'hello' }],
      ['/through', chat('small', 'hello')],
    ]) {
      const before = Date.now();
      const { status, headers, error } = await call('busy-k', body, { path });
      expect([path, status, error.message]).toEqual([
        path,
        429,
        expect.stringContaining("the cap 'calls' for 'busy' has 0 of 1 calls left"),
      ]);
      const askedAt = Date.parse(endsAt) - 1000 * headers['retry-after'];
      expect(askedAt >= before - 1000 && askedAt <= Date.now(), path).toBe(true);
    }
  });

  it('holds for the prompt, max_tokens and the fallbacks, so concurrent calls cannot pass a cap', async () => {
    await limit('key', 'tight', '0.011');
    const image = [{ type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } }];
    for (const body of [
      chat('large', 'hello', { max_tokens: 1_100 }),
      chat('large', 'hello', { max_tokens: 400, n: 3 }),
      chat('large', 'hello', { max_tokens: undefined }),
      chat('large', 'hello', { max_tokens: -1 }),
      chat('large', 'é'.repeat(2_200)),
      chat('large', image),
      chat('flaky', 'hello', { max_tokens: 1_100 }),
      chat('free', 'hello', { max_tokens: 1_100, fallbacks: [{ model: 'large' }] }),
    ])
      expect(await call('a-tight', body)).toMatchObject(refused(429, 'cap'));

    const body = chat('large', 'pause', { max_tokens: 300, stream: true });
    const streams = await Promise.all(Array.from({ length: 8 }, () => proxy.post(CHAT, 'secret-a-tight', body)));
    expect(streams.map(({ status }) => status).sort()).toEqual([200, 200, 200, 429, 429, 429, 429, 429]);
    await Promise.all(streams.map((stream) => stream.body.cancel()));
    await expect.poll(() => ofKey('tight'), SOON).toMatchObject({ held: '0' });
  });

  it('does not refuse a caller for the hold of its own last call', async () => {
    await limit('key', 'serial', '0.015');
    for (let calls = 0; calls < 10; calls++)
      expect((await call('a-serial', chat('large', 'hello', { max_tokens: 1_000 }))).status).toBe(200);
  });

  it('routes auto to a model that fits, and takes a reward under the id that it gives', async () => {
    await limit('key', 'poor', '0.0002');
    const { models, headers } = await call('a-poor', chat('auto', 'hello'));
    expect(models).toEqual(['small']);
    await server.send(at('llm', 'outcomes'), { id: headers['x-paceline-id'], reward: 0.5 });
    const onlySmallEverFits = await call('a-poor', chat('auto', 'hello', { max_tokens: 320 }));
    expect(onlySmallEverFits).toMatchObject(refused(429, 'cap', { headers: { 'retry-after': expect.any(String) } }));
    const tooDearOnLarge = chat('auto', 'a'.repeat(1_700_000));
    expect((await call('a-rich', tooDearOnLarge)).models).toEqual(['small']);
    expect(await call('a-rich', { ...tooDearOnLarge, model: 'large' })).toMatchObject(refused(400, 'above-max-cost'));
  });

  it('refuses a call whose cost would go uncounted, but not a model that is free', async () => {
    const tags = Array.from({ length: 33 }, (_, number) => `tag ${number}`);
    expect(await call('a-k', chat('unpriced', 'hello'))).toMatchObject(refused(400, 'no-price'));
    expect(await call('a-k', chat('small,large', 'hello'))).toMatchObject(refused(400, 'several-models'));
    expect(await call('a-k', chat('small', 'hello', { metadata: { tags } }))).toMatchObject(refused(400, 'too-large'));
    expect((await call('a-spent', chat('free', 'hello'))).status).toBe(200);
  });

  it('takes a key with no alias or team, and a long tag, and sends no secret', async () => {
    const tag = `x${'😀'.repeat(500)}`;
    expect((await call('-', chat('small', 'hello', { metadata: { tags: [tag] } }))).status).toBe(200);
    const key = createHash('sha256').update('secret--').digest('hex').slice(0, 16);
    const spent = `${sum(provider.bill.slice(-1)) / 1e9}`;
    await expect
      .poll(async () => (await server.balance(`${new URLSearchParams({ key, tag: tag.slice(0, 127) })}`)).caps, SOON)
      .toMatchObject({ key: { spent }, tag: { spent } });
  });

  it('books the cost of a pass-through to its key', async () => {
    expect((await call('a-through', chat('small', 'hello'), { path: '/through' })).status).toBe(200);
    await expect.poll(() => ofKey('through'), SOON).toMatchObject({ spent: '0.25', held: '0' });
  });

  it('books a cost that the outbox cannot take', async () => {
    const outbox = new Database(join(folder, 'paceline-outbox.db'));
    outbox.exec("create trigger is_full before insert on outcomes begin select raise(abort, 'no room'); end");
    onTestFinished(() => void outbox.exec('drop trigger is_full').close());
    await call('a-unsaved', chat('small', 'hello'));
    const spent = `${sum(provider.bill.slice(-1)) / 1e9}`;
    await expect.poll(() => ofKey('unsaved'), SOON).toMatchObject({ spent, held: '0' });
    expect(proxy.output).toContain('the outbox cannot be written (no room)');
  });

  it('refuses calls while Paceline hangs, and leaves no hold when it wakes', async () => {
    server.child.kill('SIGSTOP');
    for (let calls = 0; calls < 2; calls++) {
      const answer = await call('a-waiting', chat('small', 'hello'));
      expect(answer).toMatchObject(refused(503, 'unavailable', { headers: { 'retry-after': '1' } }));
    }
    server.child.kill('SIGCONT');
    await expect.poll(async () => (await call('a-waiting', chat('small', 'hello'))).status, SOON).toBe(200);
    const spent = `${sum(provider.bill.slice(-1)) / 1e9}`;
    await expect.poll(() => ofKey('waiting'), SOON).toMatchObject({ spent, held: '0' });
  });
});

it('the recipe ends with an exhausted key refused, on the version that is tested', SLOW, async () => {
  expect(read('test/system/litellm/requirements.txt')).toContain(
    `litellm==${read(LITELLM_RECIPE).match(/litellm\[proxy\]==([\d.]+)/)[1]}\n`,
  );
  await expectShownOutput(LITELLM_RECIPE, { env: { ...process.env, PATH: `${folder}:${process.env.PATH}` } });
});
