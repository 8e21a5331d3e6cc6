import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findingsOf } from '@paceline/analysis';
import { resolveSettings } from '@paceline/campaign';
import { loadCampaign } from '@paceline/importers';
import { scenarioCampaign, scenarioLog } from '@paceline/scenarios';
import { beforeEach, describe, expect, it } from 'vitest';
import { paceline as run } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

let folder;
beforeEach(() => void (folder = scratchFolder()));

const paceline = (line) => run(line.split(' '), { cwd: folder });
const write = (name, content) =>
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
const read = (name) => readFileSync(join(folder, name), 'utf8');

function json(line) {
  const { status, stdout, stderr } = paceline(`${line} --json`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const campaign = (more) => ({
  id: 'c',
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd: { budget: 100, maxCost: 1 } },
  horizon: { rounds: 10_000 },
  ...more,
});

describe('plan fit', () => {
  const writeLog = (header, row, rows = 400) =>
    write('log.csv', [header, ...Array.from({ length: rows }, (_, t) => row(t))].join('\n'));
  const loadFitted = async () =>
    (await loadCampaign(join(folder, 'c.json'), [`plan={ file: ${join(folder, 'plan.csv')} }`])).settings;

  it('makes a plan from one day that earns 99% of hindsight on another, and more than an even plan', () => {
    for (const seed of [1, 2]) {
      const simulation = { scenario: 'daily-cycle', rounds: 24_000, seed };
      write('c.json', { ...scenarioCampaign(simulation), plan: 'even' });
      write(`day${seed}.csv`, [...scenarioLog(simulation, resolveSettings(scenarioCampaign(simulation)))].join(''));
    }
    json('plan fit day1.csv --campaign c.json --out plan.csv');
    const fitted = json('replay day2.csv --campaign c.json --out fitted --set plan.file=plan.csv');
    const even = json('replay day2.csv --campaign c.json --out even');

    expect(fitted.reward / fitted.benchmarks.hindsight).toBeGreaterThanOrEqual(0.99);
    expect(fitted.reward).toBeGreaterThan(even.reward);
    expect(fitted.theory.variant).toBe('standard');
  });

  it('writes the file that the campaign already names, from a log longer than the horizon', async () => {
    write(
      'c.json',
      campaign({
        resources: { usd: { budget: 99, maxCost: 1 } },
        horizon: { rounds: 200 },
        plan: { file: 'plan.csv' },
      }),
    );
    writeLog('reward,usd', (t) => `${(t % 100) / 100},1`);
    expect(json('plan fit log.csv --campaign c.json --out plan.csv --slots 4')).toMatchObject({
      slots: 4,
      logRounds: 400,
      startPrices: { usd: 0.5 },
    });
    expect(read('plan.csv')).toBe('slot,usd\n0,24.75\n1,24.75\n2,24.75\n3,24.75\n');
    expect((await loadCampaign(join(folder, 'c.json'))).settings.resources[0].weights).toEqual(Array(4).fill(24.75));
  });

  it('plans a clock by the hour from a log of years before, over a change of the clocks', async () => {
    const horizon = {
      start: '2026-03-08 00:30',
      end: '2026-03-09 00:00',
      timeZone: 'America/New_York',
      expectedRounds: 1e6,
    };
    write('c.json', campaign({ horizon }));
    const midnight = Date.parse('2020-01-06T00:00-05:00');
    const row = (t) => `${new Date(midnight + t * 36_000).toISOString()},${t >= 2000 && t < 2100 ? 1 : 0.1},1`;
    writeLog('time,reward,usd', row, 2400);
    expect(json('plan fit log.csv --campaign c.json --out plan.csv')).toMatchObject({
      slots: 23,
      placedBy: 'time of day',
    });
    const {
      horizon: { edges },
      resources: [{ weights }],
    } = await loadFitted();
    expect(edges[weights.indexOf(Math.max(...weights))]).toBe(Date.parse('2026-03-08T20:00-04:00'));
    expect(Math.max(...weights)).toBeGreaterThan(90);
  });

  it('writes names that a spreadsheet leaves alone, and the decimal mark of the campaign', async () => {
    const resources = { '=cost': { budget: 1, maxCost: 1 }, 'a;b': { budget: 3, maxCost: 1 } };
    write('c.json', campaign({ resources, format: { decimalMark: 'comma' } }));
    writeLog('reward;=cost;"a;b"', () => '0;1;1');
    const { status, stderr } = paceline('plan fit log.csv --campaign c.json --out plan.csv --slots 2');
    expect(status).toBe(0);
    expect(stderr).toContain('has use for only 0 =cost');
    expect(read('plan.csv')).toBe(`slot;'=cost;"a;b"\n0;0,5;1,5\n1;0,5;1,5\n`);
    expect((await loadFitted()).resources.map(({ weights }) => weights)).toEqual([
      [0.5, 0.5],
      [1.5, 1.5],
    ]);
  });

  it.each([
    ['--out plan.csv', 'plan.csv exists'],
    ['--out log.csv --force', 'log.csv is one of the inputs'],
    ['--out new.csv --slots 9 --set horizon.rounds=5', '--slots 9: has more slots'],
  ])('refuses %s', (flags, message) => {
    write('c.json', campaign());
    write('log.csv', 'reward,usd\n1,1\n');
    write('plan.csv', 'kept');
    expect(paceline(`plan fit log.csv --campaign c.json ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect([read('plan.csv'), read('log.csv')]).toEqual(['kept', 'reward,usd\n1,1\n']);
  });
});

describe('plan check', () => {
  function about(subject, more) {
    const findings = findingsOf(
      resolveSettings(campaign(more)),
      resolveSettings(campaign({ ...more, preset: 'paper' })),
    );
    return findings
      .filter((finding) => finding.subject === subject)
      .map(({ level, message }) => `${level}: ${message}`)
      .join('\n');
  }

  it('has no warning for an ordinary campaign', () => {
    write('c.json', campaign());
    const { theory, findings } = json('plan check --campaign c.json');
    expect(theory).toMatchObject({ variant: 'standard', rhoMin: expect.closeTo(0.01, 9), bound: null });
    expect(new Set(findings.map(({ level }) => level))).toEqual(new Set(['note']));
    expect(paceline('plan check --campaign c.json').stdout).toContain('closed     No slot is closed.');
  });

  it('warns where rewards that are sampled or late would be learned as zeros', () => {
    const bandit = { feedback: 'bandit', actions: ['a'] };
    const busyDay = { start: '2026-06-01', end: '2026-06-02', expectedRounds: 144_000_000 };
    expect(about('rewards', bandit)).toMatch(/^note: .*within 60 minutes is learned as 0/);
    expect(about('rewards', { ...bandit, rememberFor: '1m', outcomeTimeout: '1m' })).toContain('within 1 minute is');
    expect(about('rewards', { ...bandit, rememberFor: '6h' })).toMatch(/^warning: .*onMissingReward: ignore/);
    expect(about('rewards', { ...bandit, rememberFor: '6h', onMissingReward: 'ignore' })).toMatch(/^note: .*left out/);
    expect(about('rewards', { ...bandit, horizon: busyDay })).toMatch(/^warning: .*within 20 minutes.*rememberCount/);
  });

  it('says where the plan is closed and thin, and what that does to the paper preset', () => {
    const more = { preset: 'paper', plan: { weights: [10, 0, 0, 0.1, 10] } };
    expect(about('closed', more)).toContain('usd is closed in 2 slots: rounds 2,001 to 6,000.');
    expect(about('thin', more)).toBe(
      'warning: 3 slots are thin, with at most 10% of an even plan: rounds 2,001 to 8,000.',
    );
    expect(about('variant', more)).toMatch(/runs its meta variant, which aims at only 90% of the plan.* 0\.001;/);
  });

  it('adds up the plan that cannot be spent', () => {
    const more = { horizon: { rounds: 120 }, plan: { weights: [3, 1] } };
    expect(about('spendable', more)).toMatch(
      /^warning: 15 usd \(15% of the budget\) cannot be spent .*: rounds 1 to 60\.$/,
    );
  });

  it('works out what holds could tie up', () => {
    const horizon = { start: '2026-01-01 00:00', end: '2026-01-01 10:00', expectedRounds: 1200 };
    const more = { feedback: 'bandit', actions: ['a'], horizon };
    expect(about('holds', more)).toMatch(
      /^warning: .* 100 open holds .* could hold 20% of it, and each hold is then charged in full/,
    );
    expect(about('holds', { ...more, outcomeTimeout: '1m' })).toMatch(/^note: .* could hold 2% of it/);
  });

  it('names the limit on open holds, and warns if the expected traffic would reach it', () => {
    const horizon = { start: '2026-01-01 00:00', end: '2026-01-01 01:00', expectedRounds: 2000 * 3600 };
    const more = { feedback: 'auction', horizon };
    expect(about('holds', more)).toContain('note: At most 1,500,000 holds may be open, which is 2,500 grants a second');
    expect(about('holds', { ...more, outcomeTimeout: '1h' })).toMatch(
      /warning: At most [\d,]+ holds .* expected at 2,000 a second/,
    );
  });

  it('tells a bound that says nothing from one that does', () => {
    expect(about('bound', {})).toMatch(
      /no theorem covers the adaptive learners\. Under the paper preset, .* says nothing/,
    );
    const huge = { preset: 'paper', horizon: { rounds: 1e9 }, resources: { usd: { budget: 5e8, maxCost: 1 } } };
    expect(about('bound', huge)).toMatch(/at most [\d,]+ with probability 90%, and no run can earn over 1,000,000,000/);
  });
});
