/** Uses an installed copy of the package from a folder outside the checkout. Throws at the first thing that fails. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';

const PROGRAM = `
import { type Decision, inProcess } from 'paceline';
import { allocator } from 'paceline/learners';

const client = await inProcess({ data: 'data' });
await client.open({ id: 'c', feedback: 'bandit', preset: 'asap', maxReward: 1, actions: ['a'], horizon: { rounds: 9 }, resources: { usd: { budget: 5, maxCost: 1 } } });
const decision: Decision = await client.decide('c', { id: 'r1' });
await client.disconnect();
// @ts-expect-error: the types are real, not any
export const wrong: number = decision.action;
// @ts-expect-error: likewise
export const alsoWrong: string = allocator;
console.log(decision.action, typeof allocator);
`;

export function run(cwd: string, command: string, ...args: string[]) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
}

export function useInstalled(folder: string, bin: string) {
  const examples = join(ROOT, 'docs/examples');
  const summary = run(
    folder,
    bin,
    'replay',
    join(examples, 'routing.csv'),
    '--campaign',
    join(examples, 'routing.yaml'),
    '--out',
    'run',
    '--json',
  );
  assert.equal(JSON.parse(summary).rounds, 10_000);
  run(folder, bin, 'audit', 'verify', '--db', 'run/audit.db');

  writeFileSync(join(folder, 'program.mts'), PROGRAM);
  run(
    folder,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--lib',
    'es2022,dom',
    'program.mts',
  );
  assert.equal(run(folder, process.execPath, 'program.mjs'), 'a function\n');
  assert.match(run(folder, bin, 'audit', 'verify', '--db', 'data/audit.db'), /1 decisions/);
}
