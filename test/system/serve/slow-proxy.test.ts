import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { connect, DeadlineError } from '../../../services/cli/dist/index.js';
import { scratchFolder } from '../../support/scratch.ts';
import { serve } from './running.ts';

it('a report does not overtake a request that missed its deadline in a proxy', async () => {
  const server = await serve(scratchFolder());
  await server.open('c');
  const proxy = createServer(async (request, response) => {
    const body = await text(request);
    if (body.includes('"request"')) await sleep(500);
    const answer = await server.ask(request.method, request.url.replace('/under', ''), body || undefined);
    response.writeHead(answer.status).end(typeof answer.body === 'string' ? answer.body : JSON.stringify(answer.body));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void proxy.close().closeAllConnections());
  await once(proxy, 'listening');

  const client = await connect({
    url: `http://127.0.0.1:${proxy.address().port}/under`,
    onRejectedOutcome: expect.unreachable,
  });
  onTestFinished(() => client.disconnect());
  await expect(client.decide('c', { id: 'r', timeoutMs: 200 })).rejects.toBeInstanceOf(DeadlineError);
  await client.report('c', { id: 'r', cost: { usd: 0 } });
  expect((await client.balance('c')).resources.usd).toMatchObject({ spent: '0', held: '0' });
});
