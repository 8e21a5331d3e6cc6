import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../../support/cli.ts';
import { pythonWith } from '../../support/python.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at, Served, TOKENS, tokensFlags } from '../../support/served.ts';

const python = pythonWith('httpx==0.29.0', 'schemathesis==4.32.5');
// A proxy of the machine's must not stand between Python and loopback.
const env = { ...process.env, NO_PROXY: '127.0.0.1', no_proxy: '127.0.0.1' };

async function routing() {
  const folder = scratchFolder();
  const server = await Served.start(['--data', join(folder, 'data'), ...tokensFlags(folder)]);
  onTestFinished(() => server.stop());
  const file = readFileSync(join(ROOT, 'docs/examples/routing.yaml'), 'utf8');
  await server.send('/v1/campaigns', file, { headers: { 'content-type': 'application/yaml' } });
  return { server, folder };
}

it('the Python example in the docs gets decisions, and its costs are booked', async () => {
  const { server } = await routing();
  const lines = (await python(['docs/examples/route.py', server.url, TOKENS.app], env)).stdout.trim().split('\n');
  const mills = lines.slice(0, -1).map((line) => ({ small: 1, medium: 6, large: 30, void: 0 })[line.split(' ')[1]]);
  const spent = `${mills.reduce((sum, each) => sum + each) / 1000}`;
  expect(mills.filter(Boolean).length).toBeGreaterThan(10);
  expect(lines.at(-1)).toBe(`spent ${spent}`);
  expect(await server.audited(at('routing'))).toMatchObject({
    rounds: 20,
    rejected: 0,
    resources: { usd: { spent, held: '0' } },
  });
});

it('Schemathesis finds nothing against the OpenAPI document', { timeout: 1_800_000 }, async () => {
  const { server, folder } = await routing();
  const { SCHEMATHESIS_SEED: seed = '1', SCHEMATHESIS_EXAMPLES: examples = '4' } = process.env;
  const flags = [
    '--checks',
    'all',
    '--seed',
    seed,
    '--max-examples',
    examples,
    '--suppress-health-check',
    'all',
    '--no-color',
  ];
  const run = [
    '-m',
    'schemathesis.cli',
    'run',
    `${server.url}/openapi.json`,
    '-H',
    `Authorization: Bearer ${TOKENS.root}`,
  ];
  const { code = 0, stdout } = await python([...run, ...flags], env, folder).catch((error) => error);
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/Tested: 12/);
  expect(server.output).not.toContain('"level"');
});
