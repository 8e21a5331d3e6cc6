import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ads, arms, arrivals, campaignOf, DAY } from './worlds.ts';

/** A folder with the log and its campaign, and a way to run the command there. */
function setUp(rounds, keys, times = null) {
  const cwd = scratchFolder();
  const rows = rounds.flatMap((options, round) =>
    options.map(({ action, reward, cost }) =>
      [round + 1, action, reward, cost, ...(times ? [new Date(times[round]).toISOString()] : [])].join(),
    ),
  );
  writeFileSync(join(cwd, 'log.csv'), [`round,action,reward,cash${times ? ',time' : ''}`, ...rows].join('\n'));
  writeFileSync(join(cwd, 'commands.jsonl'), '{"type":"tick"}\n');
  writeFileSync(join(cwd, 'c.json'), JSON.stringify(campaignOf(rounds, keys)));
  return (line) => paceline([...line.split(' '), '--campaign', 'c.json'], { cwd });
}

const TIMES = arrivals((hour) => 40 + 5 * hour);

it.each([
  ['upfront on a clock', { horizon: { ...DAY, expectedRounds: 2000 }, plan: { weights: [2, 0, 1, 3] } }, TIMES],
  ['auction', { feedback: 'auction' }, null],
])('scores the presets as a replay does, and tunes the rivals within the limit: %s', (_, keys, times) => {
  const paceline = setUp(ads(TIMES.length), { budget: 20_000, ...keys }, times);
  const { benchmark, pacers } = JSON.parse(paceline('compare log.csv --max-drift 5% --json').stdout);
  const by = Object.fromEntries(pacers.map((result) => [result.pacer, result]));
  expect(Object.keys(by)).toEqual(['adaptive', 'paper', 'asap', 'throttling', 'pi', 'mirror-descent']);
  for (const preset of ['adaptive', 'paper']) {
    const replay = JSON.parse(paceline(`replay log.csv --out ${preset} --set preset=${preset} --json`).stdout);
    expect(benchmark.value).toBeCloseTo(replay.benchmarks[replay.regret.against], 9);
    expect(by[preset]).toMatchObject({
      reward: replay.reward,
      drift: replay.resources.cash.drift,
      budgetUsed: { cash: replay.resources.cash.spent / 20_000 },
      stoppingTime: replay.stoppingTime,
    });
  }
  for (const rival of ['pi', 'mirror-descent']) {
    expect(by[rival].drift).toBeLessThanOrEqual(0.05);
    expect(by[rival].share).toBeGreaterThan(0.95);
  }
  expect(by.throttling.budgetUsed.cash).toBeGreaterThan(0.95);
  expect(by.throttling.share).toBeLessThan(0.7);
});

it('prints a table, averages sampled runs, and says when a rival cannot keep to the limit', () => {
  const rounds = arms(200, () => ({ a: 0.2, b: 0.8 }));
  const paceline = setUp(rounds, { feedback: 'bandit', budget: 2000, maxCost: 30, preset: 'paper', dual: 'entropy' });
  const { stdout, stderr } = paceline('compare log.csv --max-drift 0.01%');
  expect(stdout).toMatch(/^c: 200 rounds, averaged over 5 seeds\. Shares are of the fixed benchmark/);
  expect(stdout).toMatch(/^pi .*over the drift limit in all \d+ runs/m);
  expect(stderr).toContain('running mirror-descent');
});

it.each([
  ['compare commands.jsonl', 'give an option log'],
  ['compare log.csv --max-drift 2', 'percent sign'],
])('refuses %s', (line, advice) => {
  const { status, stderr } = setUp(ads(10), { budget: 100 })(line);
  expect([status, stderr]).toEqual([2, expect.stringContaining(advice)]);
});
