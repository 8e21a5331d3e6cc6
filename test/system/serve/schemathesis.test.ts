import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pythonWith } from '../../support/python.ts';
import { TOKENS } from '../../support/served.ts';
import { env, routing } from './for-python.ts';

const python = pythonWith('schemathesis==4.32.5');

/** Its own list of refusals, and 413: a batch with too many syncs is also too many bytes. */
const CONFIG = `[checks.negative_data_rejection]
expected-statuses = [400, 401, 403, 404, 405, 406, 409, 413, 415, 422, 428, 429, "5xx"]
`;

it('Schemathesis finds nothing against the OpenAPI document', { timeout: 1_800_000 }, async () => {
  const { server, folder } = await routing();
  writeFileSync(join(folder, 'schemathesis.toml'), CONFIG);
  const { SCHEMATHESIS_SEED: seed = '1', SCHEMATHESIS_EXAMPLES: examples = '10' } = process.env;
  const flags = `--checks all --seed ${seed} --max-examples ${examples} --suppress-health-check all --no-color`;
  const run = ['-m', 'schemathesis.cli', 'run', `${server.url}/openapi.json`, ...flags.split(' ')];
  const token = ['-H', `Authorization: Bearer ${TOKENS.root}`];
  const { code = 0, stdout } = await python([...run, ...token], env, folder).catch((error) => error);
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/Tested: 18/);
  expect(server.output).not.toContain('"level"');
});
