/** A loud caller and a quiet one, on a real server. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../../services/cli/dist/index.js';
import { scratchFolder } from '../../support/scratch.ts';
import { at, TOKENS, tokensFlags } from '../../support/served.ts';
import { serve } from './running.ts';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const WIDE = {
  preset: 'adaptive',
  actions: range(1000).map((index) => `creative-${index}`),
  resources: { usd: { budget: 1e6, maxCost: 1 } },
};

function serveWithTokens() {
  const folder = scratchFolder();
  return serve(join(folder, 'data'), ...tokensFlags(folder));
}

it("another token's request is decided in the middle of a dear batch, which keeps its order", async () => {
  const server = await serveWithTokens();
  await server.open('c', WIDE);
  const ids = range(100).map((index) => `r${index}`);
  let loud;
  const requests = ids.map((id) => ({ id }));
  const sent = server.send(at('c', 'decisions'), requests, { token: TOKENS.app }).then((all) => (loud = all));
  const quiet = [];
  while (!loud) quiet.push((await Promise.race([server.send(at('c', 'decisions'), {}), sent])).round);
  const rounds = loud.map(({ round }) => round);
  expect(loud.map(({ id }) => id)).toEqual(ids);
  expect(rounds).toEqual(rounds.toSorted((a, b) => a - b));
  expect(quiet.filter((round) => round > rounds[0] && round < rounds.at(-1))).not.toEqual([]);
});

it("with no tokens, another campaign answers in the middle of a dear batch, and the batch's own can be paused", async () => {
  const server = await serve(scratchFolder());
  await Promise.all([server.open('loud', WIDE), server.open('quiet')]);
  const granted = async () => Number((await server.get(at('loud', 'balance'))).body.resources.usd.held);
  // The server is killed before this is answered.
  server.post(at('loud', 'decisions'), Array(1000).fill({})).catch(() => undefined);
  while ((await granted()) === 0);
  await server.send(at('quiet', 'decisions'), {});
  await server.send(at('loud', 'pause'), {});
  expect(await granted()).toBeLessThan(900);
});

it("one token's stalled bodies leave room for another's", async () => {
  const server = await serveWithTokens();
  await server.open('c');
  const head = `POST ${at('c', 'decisions')} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer ${TOKENS.app}\r\ncontent-length: 1000000\r\n\r\n`;
  const answers = range(24).map(async () => {
    const socket = connectSocket(new URL(server.url).port, '127.0.0.1');
    onTestFinished(() => socket.destroy());
    socket.write(head + ' '.repeat(999_999));
    return String(await once(socket, 'data'));
  });
  expect(await Promise.race(answers)).toMatch(/^HTTP\/1.1 429/);
  const padded = () => server.send(at('c', 'decisions'), `${' '.repeat(999_000)}[]`);
  expect(await Promise.all(range(8).map(padded))).toEqual(Array(8).fill([]));
});

it.each([
  ['in seconds', () => '1'],
  ['as a date', () => new Date(Date.now() + 2_000).toUTCString()],
])('the client waits out a Retry-After %s, and its calls then take effect once and in order', async (_, header) => {
  const server = await serve(scratchFolder());
  await server.open('c');
  const postedMs = [];
  const proxy = createServer(async (request, response) => {
    const body = await text(request);
    if (body && postedMs.push(performance.now()) === 1)
      return response.writeHead(429, { 'retry-after': header() }).end();
    const answer = await server.ask(request.method, request.url, body || undefined);
    response.writeHead(answer.status).end(typeof answer.body === 'string' ? answer.body : JSON.stringify(answer.body));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void proxy.close().closeAllConnections());
  await once(proxy, 'listening');

  const client = await connect({ url: `http://127.0.0.1:${proxy.address().port}` });
  onTestFinished(() => client.disconnect());
  const decisions = await Promise.all(range(3).map(() => client.decide('c', {})));
  expect(decisions.map(({ round }) => round)).toEqual([1, 2, 3]);
  expect(postedMs).toHaveLength(2);
  expect(postedMs[1] - postedMs[0]).toBeGreaterThan(950);
});
