/** What a server with no tokens refuses, and what stops one from starting. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Tokens } from '../../../services/gateway/src/index.ts';
import { paceline } from '../../support/cli.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { at, Served } from '../../support/served.ts';

const folder = suiteFolder();
const DECIDE = at('c', 'decisions');
let server;
beforeAll(async () => {
  server = await Served.start(['--data', join(folder, 'data')]);
  await server.open('c');
});
afterAll(() => server.stop());

const head = (path, ...headers) =>
  [`POST ${path} HTTP/1.1`, 'content-type: application/json', ...headers, '', ''].join('\r\n');

/** Writes some text, and gives the status and the code of the answer. */
async function raw(text) {
  const socket = connect(new URL(server.url).port, '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => socket.destroy());
  socket.write(text);
  const answer = String((await once(socket, 'data'))[0]);
  return `${answer.split(' ')[1]} ${/"code":"(.*?)"/.exec(answer)?.[1]}`;
}

describe('bad input', () => {
  it.each([
    ['broken JSON', '{"id":', 400, 'not valid JSON'],
    ['no object', '"r1"', 400, 'the body must be an object'],
    ['an unknown key', { contxt: {} }, 400, 'contxt: unknown key; did you mean "context"?'],
    ['an unknown key in an option', { options: [{ action: 'a', rewrd: 1 }] }, 400, 'did you mean "reward"?'],
    ['a wrong type', { context: { team: { a: 1 } } }, 400, 'context.team: must be a string'],
    ['a time in seconds', { time: 1_772_323_200 }, 400, 'epoch milliseconds'],
    ['a time past any calendar', { time: 2 ** 52 }, 400, 'epoch milliseconds'],
    ['a time with no zone', { time: '2026-03-08 09:00' }, 400, 'with its offset'],
    ['a name that objects have', '{"context":{"__proto__":"x"}}', 400, '__proto__'],
    ['deep nesting', `{"context":{"a":${'['.repeat(200_000)}${']'.repeat(200_000)}}}`, 400, 'context.a'],
    ['a long batch', Array(1001).fill({}), 400, 'a batch may have 1000 items'],
    ['a large command', { note: 'x'.repeat(300_000) }, 413, '262144 bytes'],
    ['a large body', { note: 'x'.repeat(3_000_000) }, 413, '1048576 bytes'],
  ])('%s is refused with its cause', async (_, body, status, words) => {
    expect(await server.post(DECIDE, body)).toMatchObject({ status, body: { detail: expect.stringContaining(words) } });
  });

  it('is refused for its type, method, address or framing', async () => {
    const chunk = `80000\r\n${' '.repeat(0x80000)}\r\n`;
    expect((await server.post(DECIDE, '{}', { headers: { 'content-type': 'text/plain' } })).status).toBe(415);
    for (const method of ['GET', 'QUERY']) expect((await server.ask(method, DECIDE)).headers.get('allow')).toBe('POST');
    expect(await raw(head('/v1/nowhere', 'host: localhost'))).toBe('404 not-found');
    expect(await raw(head('/v1/campaigns/%ff/pause', 'host: localhost'))).toBe('400 malformed');
    expect(await raw(head(DECIDE, 'host: localhost', 'transfer-encoding: chunked') + chunk.repeat(3))).toBe(
      '413 too-large',
    );
    expect(await raw(head(DECIDE, 'host: localhost', `cookie: ${'x'.repeat(20_000)}`))).toBe('431 headers-too-large');
    expect(await raw('hello\r\n\r\n')).toBe('400 malformed');
  });

  it('does not include a whole number with a decimal point, as Python writes one', async () => {
    expect((await server.post(at('none', 'decisions'), '{"time":14878063754663.0}')).status).toBe(404);
  });

  it('leaves nothing on the log', async () => {
    expect(await server.audited(at('c'))).toMatchObject({ rounds: 0, rejected: 0 });
  });
});

it('sheds bodies past its bound, cuts off slow senders, and then has room again', async () => {
  const stalled = head(DECIDE, 'host: localhost', 'content-length: 1000000') + ' '.repeat(999_999);
  const answers = await Promise.all([raw('POST /v1/camp'), ...Array.from({ length: 24 }, () => raw(stalled))]);
  expect(answers[0]).toBe('408 too-slow');
  expect(new Set(answers)).toEqual(new Set(['408 too-slow', '429 overloaded']));
  const padded = `${' '.repeat(999_000)}[]`;
  expect(await Promise.all(Array.from({ length: 12 }, () => server.send(DECIDE, padded)))).toEqual(Array(12).fill([]));
});

it('sheds commands past its bound, and takes none of what it sheds', async () => {
  await server.open('busy', { rememberCount: 10 });
  const batch = JSON.stringify(Array(1000).fill({}));
  const socket = connect(new URL(server.url).port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  // In one write, so that they are all read before the first is decided.
  socket.write(
    (head(at('busy', 'decisions'), 'host: localhost', `content-length: ${batch.length}`) + batch).repeat(14),
  );
  let received = '';
  for await (const text of socket)
    if ((received += text).match(/HTTP\/1.1 \d+/g).length === 14 && received.endsWith('}\n')) break;
  const statuses = received.match(/(?<=HTTP\/1.1 )\d+/g);
  expect(statuses).toEqual([...Array(10).fill('200'), ...Array(4).fill('429')]);
  expect(received.match(/retry-after: 1/g)).toHaveLength(4);
  expect(await server.audited(at('busy'))).toMatchObject({ rounds: 10_000 });
});

it('with no tokens, takes nothing from another site, nor under another name', async () => {
  const pause = (...headers) => raw(head(at('c', 'pause'), ...headers));
  expect(await pause('host: rebound.example')).toBe('403 forbidden');
  for (const header of [
    'origin: https://other.example',
    'origin: null',
    'origin: http://localhost:1',
    'sec-fetch-site: same-site',
  ])
    expect(await pause('host: localhost', header)).toBe('403 forbidden');
  expect((await server.get(at('c', 'balance'))).body.status).toBe('running');
  expect(await pause('host: localhost:9', 'origin: http://localhost:9')).toBe('200 undefined');
});

describe('at the start', () => {
  const data = ['--data', join(folder, 'unused')];
  it.each([
    [[], 'give --data DIR'],
    [[...data, '--brokers', 'localhost:1'], 'cannot go with --brokers'],
    [[...data, '--host', '0.0.0.0'], 'needs tokens'],
    [[...data, '--webhook', 'hooks/secret'], '--webhook must be an http or https URL'],
    [['--data', import.meta.filename], 'cannot be used as a data folder'],
  ])('%j is refused', (flags, words) => {
    const env = { ...process.env, PACELINE_BROKERS: '' };
    expect(paceline(['serve', ...flags], { env })).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  });

  it('a port that is in use is named', () => {
    const { port } = new URL(server.url);
    expect(paceline(['serve', ...data, '--port', port])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is in use'),
    });
  });

  const SECRET = 'a-secret-of-enough-length';
  it.each([
    [`${SECRET}: admin`, 'must be a list'],
    [`- ${SECRET}: admin`, ':1: entry 1: its name'],
    [`- { name: a, role: admin, token: *${SECRET} }`, 'is not valid YAML'],
    [`- { name: a, role: ${SECRET}, token: ${SECRET} }`, 'its role must be'],
    [`- { name: a, role: admin, token: ${SECRET}, ${SECRET}: [a] }`, 'no other key'],
    [`- { name: a, role: admin, token: ${SECRET}, campaigns: }`, 'its campaigns must be a list'],
    ['- { name: a, role: admin, token: a-secret }', 'at least 16'],
    [
      `- { name: a, role: caller, token: ${SECRET} }\n- { name: b, role: admin, token: ${SECRET} }`,
      ":2: entry 2: its token is an earlier entry's",
    ],
  ])('a tokens file of %j is refused, and not quoted', (text, words) => {
    const path = join(scratchFolder(), 'tokens.yaml');
    writeFileSync(path, text);
    expect(() => new Tokens(path)).toThrow(words);
    expect(() => new Tokens(path)).not.toThrow('a-secret');
  });
});
