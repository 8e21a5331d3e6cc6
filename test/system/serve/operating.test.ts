/** What an operator does with a running server: the command line, new tokens, and the metrics of caps. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { at, campaignFile, Served, TOKENS, tokensFlags } from '../../support/served.ts';
import { serve } from './running.ts';

const folder = suiteFolder();
let server;
beforeAll(async () => void (server = await Served.start(['--data', join(folder, 'data'), ...tokensFlags(folder)])));
afterAll(() => server.stop());

const patiently = (look) => expect.poll(look, { timeout: 30_000 });
const run = (args, { token = TOKENS.root, input, url = server.url } = {}) =>
  paceline([...args, '--url', url], { input, env: { ...process.env, PACELINE_TOKEN: token } });
const failure = (status, words) => ({ status, stderr: expect.stringContaining(words) });
const linesOf = (commands) =>
  commands.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))).join('\n');

it('opens, changes and lists campaigns through --url', () => {
  const file = join(folder, 'cli.json');
  writeFileSync(file, JSON.stringify(campaignFile('cli')));
  for (let times = 0; times < 2; times++) expect(run(['campaign', 'open', file]).stdout).toBe('cli is open\n');
  expect(run(['campaign', 'open', file, '--set', 'seed=2'])).toMatchObject(failure(2, 'already opened with other'));
  expect(run(['campaign', 'revise', 'cli', '--set', 'resources.usd.budget=60']).stdout).toBe('cli is revised\n');
  expect(JSON.parse(run(['campaign', 'pause', 'cli', '--id', 'p', '--json']).stdout)).toMatchObject({
    ...{ campaign: 'cli', id: 'p', command: 'pause', reason: 'accepted', code: null },
  });
  expect(run(['campaign', 'list'], { token: TOKENS.reader }).stdout).toMatch(/^cli +paused +bandit +0 +usd +0 +60$/m);
  const unknown =
    'cannot close "other": no campaign with this id is open; send its open command first (unknown-campaign)';
  expect(run(['campaign', 'close', 'other'])).toMatchObject(failure(2, unknown));
});

it('says what is wrong with the url or the token', () => {
  const pause = ['campaign', 'pause', 'cli'];
  expect(run(pause, { token: '' })).toMatchObject(failure(2, 'check PACELINE_TOKEN'));
  expect(run(pause, { token: 'not-a-token-of-this-server' })).toMatchObject(failure(1, 'does not know the token'));
  expect(run(['campaign', 'list'], { token: TOKENS.app })).toMatchObject(failure(2, 'needs the role viewer or admin'));
  expect(run(pause, { url: 'localhost' })).toMatchObject(failure(2, '--url must be like http://localhost:7224'));
  expect(run([...pause, '--topic-prefix', 'x'])).toMatchObject(failure(2, '--url needs no Kafka'));
});

it('sends a log through --url, and answers every line but an outcome that is taken', async () => {
  const { id: campaign, ...settings } = campaignFile('log');
  const input = linesOf([
    { type: 'open', campaign, id: 'o', settings },
    { type: 'request', campaign, id: 'r1' },
    { type: 'outcome', campaign, id: 'r1', cost: { usd: '0.25' } },
    { type: 'outcome', campaign, id: 'r1', cost: { usd: '0.5' } },
    'not JSON',
    { type: 'tick', campaign },
    { type: 'open', campaign: 'one', id: 'o', settings: campaignFile('another') },
    { type: 'revise', campaign, id: 'v', maxAhead: [] },
    { type: 'adjust', campaign, id: 'a', cost: { usd: 1 } },
    ...Array.from({ length: 1_500 }, (_, k) => ({ type: 'request', campaign, id: `more-${k}` })),
  ]);
  const { status, stdout, stderr } = run(['send'], { input });
  const answers = stdout.trimEnd().split('\n').map(JSON.parse);
  expect([status, stderr]).toEqual([0, expect.stringContaining('5 of 1509 commands were rejected')]);
  expect(answers.slice(0, 8).map(({ command, code, reason }) => `${command} ${code ?? reason}`)).toEqual([
    ...['open accepted', 'request chosen', 'outcome conflict', 'malformed malformed', 'tick malformed'],
    ...['open bad-settings', 'revise bad-settings', 'adjust accepted'],
  ]);
  expect(answers[1]).toMatchObject({ campaign, id: 'r1', round: 1, action: 'call', held: { usd: '3' }, code: null });
  expect(answers.slice(8).map(({ round }) => round)).toEqual(Array.from({ length: 1_500 }, (_, k) => k + 2));
  expect((await server.get(at('log', 'balance'))).body.resources.usd.spent).toBe('1.25');
  const mixed = linesOf([
    { type: 'request', campaign, id: 'r1' },
    { type: 'pause', campaign, id: 'p' },
  ]);
  expect(run(['send'], { input: mixed, token: TOKENS.app })).toMatchObject({
    ...failure(2, 'this needs the role admin'),
    stdout: `${JSON.stringify(answers[1])}\n`,
  });
});

it('reads the tokens again on SIGHUP, and keeps them if the file is bad', async () => {
  const own = scratchFolder();
  const flags = tokensFlags(own);
  const other = await serve(join(own, 'data'), ...flags);
  const fresh = 'a-token-that-is-new';
  const statuses = () =>
    Promise.all([TOKENS.root, fresh].map(async (token) => (await other.get('/v1/campaigns', { token })).status));
  async function replace(text, logged) {
    writeFileSync(flags[1], text);
    other.child.kill('SIGHUP');
    await patiently(() => other.output).toContain(logged);
  }
  const line = `- { name: new, role: viewer, token: ${fresh} }\n`;
  await replace(`${line}- { name: x, role: boss, token: ${fresh}-too }`, 'the earlier tokens stay in force');
  expect(await statuses()).toEqual([200, 401]);
  await replace(line, 'the tokens file was read again');
  expect(await statuses()).toEqual([401, 200]);
  expect(other.output).not.toContain(fresh);
});

it("has each cap's fullest keys in the metrics, and never over 500 of them", async () => {
  const series = async () => (await server.get('/metrics')).body.match(/^paceline_(cap_used_ratio|unnamed_caps).*/gm);
  const resources = { usd: { budget: 1_000, maxCost: 1 } };
  const cap = { resource: 'usd', by: 'key', max: 10 };
  await server.open('m', { resources, caps: { key: { ...cap, overrides: { 'a"\n': 1, idle: 0 } } } });
  for (const [key, usd] of Object.entries({ 'a"\n': 1, b: 2, c: 3, d: 4, e: 5, f: 6 }))
    await server.send(at('m', 'adjust'), { cost: { usd }, context: { key } });
  const named = (key, ratio) => `paceline_cap_used_ratio{campaign="m",cap="key",key="${key}"} ${ratio}`;
  const fullest = [named('a\\"\\n', 1), named('f', 0.6), named('e', 0.5), named('d', 0.4), named('c', 0.3)];
  await patiently(series).toEqual([...fullest, 'paceline_unnamed_caps 0']);

  const caps = Object.fromEntries(Array.from({ length: 32 }, (_, k) => [`cap${k}`, cap]));
  for (let k = 0; k < 16; k++) {
    await server.open(`m${k}`, { resources, caps });
    await server.send(at(`m${k}`, 'adjust'), { cost: { usd: 1 }, context: { key: 'x' } });
  }
  await patiently(series).toContain('paceline_unnamed_caps 13');
  expect(await series()).toHaveLength(501);
  expect((await series()).filter((line) => line.includes('"m"'))).toEqual([fullest[0]]);
});
