/** Uses an installed copy of the package from a folder outside the checkout. Throws at the first thing that fails. */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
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

async function serveOneDecision(folder: string, bin: string, campaignFile: string) {
  const server = spawn(bin, ['serve', '--data', 'served', '--port', '0', '--json'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(server, 'exit');
  try {
    const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    assert.ok(line, 'serve ended before it was ready');
    const { url } = JSON.parse(line);
    const post = (path: string, type: string, body: string) =>
      fetch(`${url}/v1/campaigns${path}`, { method: 'POST', headers: { 'Content-Type': type }, body });
    await post('', 'application/yaml', readFileSync(campaignFile, 'utf8'));
    assert.match(await (await post('/routing/decisions', 'application/json', '{"id":"q1"}')).text(), /"round":1,/);
    assert.match(await (await fetch(url)).text(), /routing/);
  } finally {
    server.kill();
    await exited;
  }
}

export async function useInstalled(folder: string, bin: string) {
  const [log, campaign] = ['csv', 'yaml'].map((kind) => join(ROOT, `docs/examples/routing.${kind}`));
  const summary = run(folder, bin, 'replay', log, '--campaign', campaign, '--out', 'run', '--json');
  assert.equal(JSON.parse(summary).rounds, 10_000);
  run(folder, bin, 'audit', 'verify', '--db', 'run/audit.db');
  await serveOneDecision(folder, bin, campaign);

  writeFileSync(join(folder, 'program.mts'), PROGRAM);
  const flags = '--strict --module nodenext --target es2022 --lib es2022,dom'.split(' ');
  run(folder, join(ROOT, 'node_modules/.bin/tsc'), ...flags, 'program.mts');
  assert.equal(run(folder, process.execPath, 'program.mjs'), 'a function\n');
  assert.match(run(folder, bin, 'audit', 'verify', '--db', 'data/audit.db'), /: 1 decision in 1 campaign,/);
}
