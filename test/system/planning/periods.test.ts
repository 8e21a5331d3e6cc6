/** `init`, `plan fit`, `plan check` and `compare`, on a fortnight of a campaign that renews and has caps. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { randomFrom } from '../../support/random.ts';
import { suiteFolder } from '../../support/scratch.ts';

const cwd = suiteFolder();

/** Each of `changes` is given with `--set`. */
function run(line, ...changes) {
  const args = [...line.split(' '), ...changes.flatMap((change) => ['--set', change]), '--json'];
  const { status, stdout, stderr } = paceline(args, { cwd });
  expect(status, stderr).toBe(0);
  return { result: JSON.parse(stdout), stderr };
}

let guessed;

/** Ten requests an hour, worth five times as much from 18:00. The teams are numbers, which are no cost. */
beforeAll(() => {
  const random = randomFrom(1, 'fortnight');
  const rows = Array.from({ length: 14 * 240 }, (_, k) => {
    const time = new Date(Date.UTC(2026, 2, 2) + k * 360_000);
    return [
      time.toISOString(),
      ((time.getUTCHours() >= 18 ? 0.5 : 0.1) * (1 + random.next())).toFixed(3),
      10,
      k % 3,
    ].join();
  });
  writeFileSync(join(cwd, 'log.csv'), ['time,reward,usd,team', ...rows].join('\n'));
  const cap = 'caps.team={ resource: usd, by: team, max: 220, pace: true }';
  guessed = run('init log.csv --out c.yaml', 'horizon.every=day', cap).result.campaign;
});

it("guesses one period's budget and rounds, and leaves a cap's column alone", () => {
  expect(guessed.resources).toEqual({ usd: { budget: '600', maxCost: '10', decimals: 0 } });
  expect(guessed.horizon).toEqual({ start: '2026-03-02 00:00', every: 'day', timeZone: 'UTC', expectedRounds: 241 });
});

it('scales part of a period up', () => {
  const { horizon, resources } = run('init log.csv --out month.yaml', 'horizon.every=month').result.campaign;
  expect([horizon.expectedRounds, resources.usd.budget]).toEqual([7203, '18000']);
});

it('sets a cap that is longer than a period against all the periods in it', () => {
  function warnings(max) {
    const { result } = run('plan check --campaign c.yaml', `caps.long={ resource: usd, max: ${max}, per: week }`);
    return result.findings.filter(({ level }) => level === 'warning');
  }
  expect(warnings(4200)).toEqual([]);
  expect(warnings(2100)).toMatchObject([{ message: expect.stringContaining('50% of the budget') }]);
});

it("fits a week of a month whose minimum is more than a week's budget", () => {
  const monthly = ['horizon.every=month', 'resources.usd.budget=18600', 'resources.usd.min=15000'];
  const { result, stderr } = run('plan fit log.csv --campaign c.yaml --out least.csv', ...monthly);
  expect(result.slots).toBe(168);
  expect(stderr).toContain('as if there were no targets or minimums');
});

it('fits the hours of a week, which serve periods of any length', () => {
  const { stderr } = run('plan fit log.csv --campaign c.yaml --out plan.csv');
  expect(stderr).toContain('as if there were no caps (team)');
  expect(readFileSync(join(cwd, 'plan.csv'), 'utf8')).toMatch(/^hour of week,usd\n0,[^]*\n167,[\d.]+\n$/);
  const reward = (...changes) => run('replay log.csv --campaign c.yaml --out run --force', ...changes).result.reward;
  const monthly = ['horizon.every=month', 'horizon.expectedRounds=7440', 'resources.usd.budget=18600', 'caps='];
  expect(reward('plan.file=plan.csv')).toBeGreaterThan(1.4 * reward());
  reward(...monthly, 'plan.file=plan.csv');
  const evenings =
    "SELECT total(planned) / 18600 AS share, count(*) AS hours FROM pacing WHERE substr(start_time, 12) >= '18'";
  const [{ share, hours }] = JSON.parse(
    paceline(['audit', 'query', evenings, '--db', 'run/audit.db', '--json'], { cwd }).stdout,
  );
  expect([share > 0.85, hours]).toEqual([true, 31 * 6]);
});

it('lays a log over periods of rounds one at a time', () => {
  run('plan fit log.csv --campaign c.yaml --out rounds.csv --slots 4', 'horizon={ every: 240 }');
  const amounts = readFileSync(join(cwd, 'rounds.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1]));
  expect(amounts[3]).toBeGreaterThan(5 * Math.max(...amounts.slice(0, 3)));
});

it('explains periods and ceilings, and warns of caps that strand money or refuse an action', () => {
  const changes = [
    'rollover=25%',
    'feedback=bandit',
    'actions=[big]',
    'caps.hourly={ resource: usd, max: 5, per: hour }',
    'resources.gb={ budget: 1e6, maxCost: 1, pace: false }',
  ];
  const text = run('plan check --campaign c.yaml', ...changes)
    .result.findings.map(({ level, message }) => `${level}: ${message}`)
    .join('\n');
  expect(text).toContain('note: The budgets renew every day. Up to 25% of a budget is carried over.');
  expect(text).toContain('note: team allows 220 usd for each team in each period. It is paced.');
  expect(text).toContain('warning: hourly lets only about 120 usd be spent, which is 20% of the budget.');
  expect(text).toContain('warning: A limit of 5 usd in hourly is below the maxCost of big.');
  expect(text).toContain('1,000,000 gb is a ceiling');
  expect(text).not.toMatch(/gb \(.*cannot be spent/);
});

it("compares pacers over every period, against the audit's benchmark", () => {
  const { benchmark, pacers } = run('compare log.csv --campaign c.yaml').result;
  const summary = run('replay log.csv --campaign c.yaml --out run --force').result;
  expect(benchmark).toEqual({ name: 'plan', value: expect.closeTo(summary.benchmarks.plan, 4), capsLeftOut: [] });
  expect(pacers[0].reward).toBe(summary.reward);
  expect(pacers.find(({ pacer }) => pacer === 'asap').budgetUsed.usd).toBe(1);
});
