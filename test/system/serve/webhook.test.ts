import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { at } from '../../support/served.ts';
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
