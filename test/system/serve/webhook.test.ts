import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { at, Served } from '../../support/served.ts';
import { serve } from './running.ts';

const patiently = (look) => expect.poll(look, { timeout: 60_000 });

it('posts each alert in order until it is taken, through a restart, and holds up no decision', async () => {
  const posts = [];
  let answer = () => undefined;
  const hook = createServer(async (request, response) => {
    posts.push({ ...(await json(request)), authorization: request.headers.authorization });
    answer(response);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void hook.close().closeAllConnections());
  await once(hook, 'listening');
  const flags = [scratchFolder(), '--webhook', `http://user:hush%@127.0.0.1:${hook.address().port}/hush`];
  let server = await serve(...flags);
  const metrics = async () => (await server.get('/metrics')).body;

  await server.open('c', { alertAt: ['1%', '2%'] });
  await server.send(at('c', 'adjust'), { cost: { usd: 0.5 } });
  await patiently(() => posts.length).toBe(1);
  expect(await server.send(at('c', 'decisions'))).toMatchObject({ action: 'call' });
  expect(await metrics()).toMatch(/^paceline_alerts_total\{kind="threshold"\} 2$[^]*^paceline_alerts_unsent 2$/m);
  await server.stop('SIGKILL');

  answer = (response) => response.writeHead([2, 4].includes(posts.length) ? 500 : 204).end();
  server = await serve(...flags);
  await patiently(metrics).toMatch(/^paceline_alerts_unsent 0$/m);
  await server.stop('SIGTERM');
  const first = {
    ...{ id: expect.stringMatching(/^\w{32}$/), campaign: 'c', time: expect.stringMatching(/Z$/), kind: 'threshold' },
    ...{ resource: 'usd', cap: null, key: null, detail: 'The usd budget reached 1%: 0.5 of 10 is spent.' },
    authorization: `Basic ${btoa('user:hush%')}`,
  };
  expect(posts).toEqual([first, posts[0], posts[0], { ...first, detail: expect.stringContaining('2%') }, posts[3]]);
  expect(posts[3].id).not.toBe(posts[0].id);
  expect(server.output.match(/did not take an alert, since it answered 500; trying again in 0.5 s/g)).toHaveLength(2);
  expect(server.output).not.toContain('hush');

  server = await serve(...flags);
  await server.send(at('c', 'revise'), { alertAt: ['3%'] });
  await patiently(() => posts.at(-1).detail).toContain('3%');
  expect(posts).toHaveLength(6);
});

/** A server whose webhook is a stand-in. `answer` gives the status and the headers for a post's number, from 1. */
async function hooked(format, env, answer = () => [200], data = scratchFolder()) {
  const posts = [];
  const hook = createServer(async (request, response) => {
    const [raw, atMs] = [await text(request), Date.now()];
    response.writeHead(...answer(posts.push({ raw, body: JSON.parse(raw), headers: request.headers, atMs }))).end();
  }).listen(0, '127.0.0.1');
  await once(hook, 'listening');
  const flags = ['--webhook', `http://127.0.0.1:${hook.address().port}`, '--webhook-format', format];
  const server = await Served.start(['--data', data, ...flags], { ...process.env, ...env });
  onTestFinished(() => server.stop().then(() => void hook.close().closeAllConnections()));
  return { server, posts };
}

async function raise(server, alertAt) {
  await server.open('c', { alertAt });
  await server.send(at('c', 'adjust'), { cost: { usd: 0.5 } });
}

it('sets aside and counts what is refused for good, and waits as Retry-After asks', async () => {
  const data = scratchFolder();
  const answers = [[400], [429, { 'retry-after': '2' }], [200], [410], [413, { 'retry-after': '0' }], [200]];
  const { server, posts } = await hooked('json', {}, (number) => answers[number - 1], data);
  await raise(server, ['1%', '2%', '3%', '4%']);
  const done = /^paceline_alerts_unsent 0$[^]*^paceline_alerts_set_aside_total 2$/m;
  await patiently(async () => (await server.get('/metrics')).body).toMatch(done);
  expect(posts.map(({ body }) => /\d%/.exec(body.detail)[0]).join()).toBe('1%,2%,2%,3%,4%,4%');
  expect(posts[2].atMs - posts[1].atMs).toBeGreaterThan(1_900);
  expect(posts[0].headers).not.toHaveProperty('webhook-signature');
  await server.stop('SIGTERM');
  expect(server.output).toMatch(/refused alert 1 for good, since it answered 400[^]*refused alert 3 for good/);
  const again = await hooked('json', {}, undefined, data);
  expect((await again.server.get('/metrics')).body).toMatch(done);
  expect(again.posts).toEqual([]);
});

it('signs each try with every secret, and posts to Slack once a second at most', async () => {
  const keys = [Buffer.alloc(24, 1), Buffer.alloc(64, 251)];
  const env = { PACELINE_WEBHOOK_SECRET: keys.map((key) => `whsec_${key.toString('base64')}`).join(' ') };
  const { server, posts } = await hooked('slack', env, (number) => [number === 1 ? 500 : 200]);
  await raise(server, ['1%', '2%']);
  await patiently(() => posts.length).toBe(3);
  for (const { raw, headers, atMs } of posts) {
    const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${raw}`;
    const signatures = keys.map((key) => `v1,${createHmac('sha256', key).update(signed).digest('base64')}`);
    expect(headers['webhook-signature']).toBe(signatures.join(' '));
    expect(Math.abs(headers['webhook-timestamp'] - atMs / 1000)).toBeLessThan(60);
  }
  expect(posts[0].body.text).toBe('c: The usd budget reached 1%: 0.5 of 10 is spent.');
  expect(posts.map(({ headers }) => headers['webhook-id'] === posts[0].headers['webhook-id'])).toEqual([
    true,
    true,
    false,
  ]);
  expect(posts[1].headers['webhook-timestamp']).not.toBe(posts[0].headers['webhook-timestamp']);
  expect(posts[2].atMs - posts[1].atMs).toBeGreaterThan(900);
});

it('gives PagerDuty its routing key, and refuses to start with a bad key or secret', async () => {
  const key = 'k'.repeat(32);
  const { server, posts } = await hooked('pagerduty', { PACELINE_PAGERDUTY_ROUTING_KEY: key }, () => [202]);
  await raise(server, ['1%']);
  await patiently(() => posts[0]?.body.routing_key).toBe(key);
  const start = (format, env) =>
    Served.start(['--data', scratchFolder(), '--webhook', server.url, '--webhook-format', format], {
      ...process.env,
      ...env,
    });
  await expect(start('pagerduty', {})).rejects.toThrow('needs PACELINE_PAGERDUTY_ROUTING_KEY');
  await expect(start('json', { PACELINE_WEBHOOK_SECRET: 'hush' })).rejects.toThrow(/^(?![^]*hush).*24 to 64 bytes/);
});
