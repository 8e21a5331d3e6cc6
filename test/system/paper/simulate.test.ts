import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SCENARIOS } from '@paceline/scenarios';
import { expect, it } from 'vitest';
import { paceline as run } from '../../support/cli.ts';
import { suiteFolder } from '../../support/scratch.ts';

const folder = suiteFolder();

const paceline = (line) => run(line.split(' '), { cwd: folder });
function json(line) {
  const { status, stdout, stderr } = paceline(`${line} --json`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

it('lists the scenarios when given none', () => {
  expect(json('simulate').map(({ scenario }) => scenario)).toEqual([...SCENARIOS.keys()]);
});

// Each optimum a round is worked out from the scenario's means.
it.each([
  ['first-price', 'fixed', 0.2 * 0.2 + 0.8 * 0.2625],
  ['posted-price', 'fixed', (2.1 + 1.6) / 2],
  ['phases', 'dynamic', (0.65 * 25) / 40],
  ['spend-or-wait', 'dynamic', (0.2 * 0.5 + 0.8) / 2],
])("finds the paper's own optimum in %s", (scenario, benchmark, perRound) => {
  const summary = json(`simulate ${scenario} --rounds 240 --out ${scenario} --set preset=paper`);
  expect(summary).toMatchObject({ rounds: 240, rejected: 0, regret: { basis: 'exact' }, theory: { vacuous: true } });
  expect(summary.benchmarks[benchmark]).toBeCloseTo(240 * perRound, 6);
});

it('takes another feedback and a plan file', () => {
  writeFileSync(join(folder, 'plan.csv'), 'weight\n0\n1\n');
  const summary = json(
    'simulate daily-cycle --rounds 240 --out auction --set feedback=auction --set plan.file=plan.csv',
  );
  expect(summary).toMatchObject({ rounds: 240, rejected: 0, theory: { variant: 'meta' } });
  expect(summary.granted).toBeLessThanOrEqual(120);
});

it('exports a log whose replay decides as the simulation does', () => {
  const files = json('simulate stationary --rounds 240 --seed 7 --out exported --export');
  const replayed = json(`replay ${files.log} --campaign ${files.campaign} --out replayed`);
  const { reward, granted, resources } = json('simulate stationary --rounds 240 --seed 7 --out simulated');
  expect(replayed).toMatchObject({ reward, granted, resources, regret: { basis: 'log' } });
  expect(paceline('simulate phases --out exported --export')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
});

it.each([
  ['statonary --out bad', 'did you mean "stationary"'],
  ['phases', '--out'],
  ['phases --out bad --rounds 1.5', 'whole number'],
  ['phases --out bad --set maxReward=0.1', 'needs at least 1'],
])('refuses simulate %s', (line, message) => {
  expect(paceline(`simulate ${line}`)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(join(folder, 'bad'))).toBe(false);
});
