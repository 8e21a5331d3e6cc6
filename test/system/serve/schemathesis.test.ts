import { expect, it } from 'vitest';
import { pythonWith } from '../../support/python.ts';
import { TOKENS } from '../../support/served.ts';
import { env, routing } from './for-python.ts';

const python = pythonWith('schemathesis==4.32.5');

it('Schemathesis finds nothing against the OpenAPI document', { timeout: 1_800_000 }, async () => {
  const { server, folder } = await routing();
  const { SCHEMATHESIS_SEED: seed = '1', SCHEMATHESIS_EXAMPLES: examples = '10' } = process.env;
  const flags = `--checks all --seed ${seed} --max-examples ${examples} --suppress-health-check all --no-color`;
  const run = ['-m', 'schemathesis.cli', 'run', `${server.url}/openapi.json`, ...flags.split(' ')];
  const token = ['-H', `Authorization: Bearer ${TOKENS.root}`];
  const { code = 0, stdout } = await python([...run, ...token], env, folder).catch((error) => error);
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/Tested: 18/);
  expect(server.output).not.toContain('"level"');
});
