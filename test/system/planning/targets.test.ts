/** `plan check`, `compare`, `evaluate` and the report, on campaigns with targets and flights. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findingsOf } from '@paceline/analysis';
import { resolveSettings } from '@paceline/campaign';
import { expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

const USUAL = {
  id: 'c',
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd: { budget: 100, maxCost: 1 } },
  horizon: { start: '2026-06-01', end: '2026-06-05', expectedRounds: 400 },
};
const usd = (more) => ({ resources: { usd: { budget: 100, maxCost: 1, ...more } } });
const ad = (overrides, more = {}) => ({ resource: 'usd', by: 'action', max: 0, overrides, ...more });
const TWO = ad({ a: { max: 60, min: 50 }, b: { max: 60, min: 40 } });
const hours = (from, to) => Array.from({ length: 24 }, (_, hour) => Number(from <= hour && hour < to));

function warningsFor(keys) {
  const settings = resolveSettings({ ...USUAL, ...keys });
  return findingsOf(settings, settings)
    .filter(({ level, subject }) => level === 'warning' && ['targets', 'flights'].includes(subject))
    .map(({ message }) => message);
}

const KEYS = 'The minimums of the keys of ad add up to';
const DAILY = { horizon: { start: '2026-06-01', every: 'day', expectedRounds: 400 } };

it.each([
  [{ ...usd({ min: 100 }), caps: { ad: ad({ a: { max: 60, min: 50 }, b: 40 }) } }, []],
  [{ ...usd({ budget: 80 }), caps: { ad: TWO } }, [`${KEYS} 90 usd, which is more than the budget of 80 usd.`]],
  [
    { caps: { ad: ad({ a: { max: 60, min: 30 } }, { per: 'day' }) } },
    [`${KEYS} 120 usd, which is more than the budget of 100 usd.`],
  ],
  [{ ...DAILY, caps: { ad: ad({ a: { max: 900, min: 400, end: '2026-06-05' } }) } }, []],
  [
    { caps: { ad: TWO, daily: { resource: 'usd', per: 'day', max: 20 } } },
    [`${KEYS} 90 usd, but daily allows only 80 usd.`],
  ],
  [{ caps: { ad: TWO, daily: { resource: 'usd', per: 'day', max: 20, actions: ['a'] } } }, []],
  [
    { caps: { ad: TWO, each: ad({ b: 10 }, { per: 'day', max: 11 }) } },
    ['each allows less than the min that ad gives "a".'],
  ],
  [
    { ...usd({ min: 90 }), caps: { ad: ad({ a: 30, b: 40 }) } },
    ['The min of usd is 90 usd, but ad allows only 70 usd.'],
  ],
  [usd({ min: 90, maxCost: 0.1 }), ['The min of usd is 90 usd, but 400 rounds, as expected, can deliver only 40 usd.']],
  [
    { ...usd({ min: 90 }), targets: { costPerReward: { usd: 0.1 } } },
    ['The min of usd is 90 usd, which no reward could pay for within costPerReward.'],
  ],
  [
    { preset: 'paper', targets: { meanReward: 0.5 } },
    ['The paper preset ignores targets and minimums. Use preset: adaptive to pursue them.'],
  ],
  [
    {
      plan: { hours: hours(8, 20) },
      caps: {
        ad: ad({
          fine: { max: 1, hours: hours(19, 23) },
          late: { max: 1, start: '2026-06-05' },
          short: { max: 1, start: '2026-06-02 09:00', end: '2026-06-02 12:00', hours: hours(12, 14) },
          night: { max: 1, hours: hours(20, 24) },
        }),
      },
    },
    [
      `ad has 1 flight outside the campaign's horizon: "late".`,
      'ad has 1 flight with no open hour: "short".',
      'ad has 1 flight open only in slots that the plan closes: "night".',
    ],
  ],
])('warns before launch of what cannot be met (%#)', (keys, warnings) => {
  expect(warningsFor(keys)).toEqual(warnings);
});

/** Each of 100 rounds offers a, worth 1 for 1 usd, and b, worth 0.5 for 0.1 usd. The earlier policy took b. */
function setUp(keys) {
  const cwd = scratchFolder();
  const rows = Array.from({ length: 100 }, (_, t) => `${t},a,1,1,b\n${t},b,0.5,0.1,b\n`);
  writeFileSync(join(cwd, 'log.csv'), `round,action,reward,usd,chosen\n${rows.join('')}`);
  writeFileSync(
    join(cwd, 'c.json'),
    JSON.stringify({ ...USUAL, horizon: { rounds: 100 }, plan: { weights: [1] }, ...keys }),
  );
  const run = (line) => paceline([...line.split(' '), '--campaign', 'c.json'], { cwd }).stdout;
  return { run, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

it('compares by the least spend, with each target beside the reward', () => {
  const caps = { ad: { by: 'action', max: 100, overrides: { b: { min: 10 } } } };
  const { run, read } = setUp({ targets: { meanReward: 0.75 }, minimize: 'usd', caps });
  const { benchmark, pacers } = JSON.parse(run('compare log.csv --json'));
  expect(benchmark).toMatchObject({ name: 'plan', value: expect.closeTo(55), minimized: 'usd' });
  expect(pacers.find(({ pacer }) => pacer === 'asap')).toMatchObject({
    share: expect.closeTo(0.55),
    targets: [
      { target: 'meanReward', aim: 0.75, value: 1, met: true },
      { target: 'min', cap: 'ad', aim: 10, value: 0, met: false },
    ],
  });
  expect(run('compare log.csv')).toMatch(
    /reward +mean reward +min of ad +share[^]*\nasap +100 +1 +0 \(missed\) +55\.00%/,
  );
  expect(run('replay log.csv --out run --set preset=asap')).toMatch(/Regret +45 usd against plan/);
  expect(read('run/report.html')).toContain('It spent 45 usd more than the best possible under the plan needs');
});

it('evaluates each target, for the earlier policy too, and lowers a minimum with its budget', () => {
  const { run, read } = setUp({ preset: 'asap', ...usd({ min: 100 }), targets: { costPerReward: { usd: 0.5 } } });
  const { actual, estimates, cautions } = JSON.parse(run('evaluate log.csv --budgets 1,0.5 --out e.html --json'));
  const figuresOf = ({ targets }) => targets.map(({ value, met }) => [value, met]).flat();
  expect([actual, ...estimates].map(figuresOf)).toEqual([
    [expect.closeTo(0.2), true, 10, false],
    [1, false, 100, true],
    [1, false, 50, false],
  ]);
  expect(cautions).toEqual([expect.stringContaining('The asap preset ignores targets')]);
  expect(read('e.html')).toContain('usd per reward');
  expect(run('evaluate log.csv')).toMatch(/of the budget +100 +exact +1 \(missed\) +100 +100 usd/);
});
