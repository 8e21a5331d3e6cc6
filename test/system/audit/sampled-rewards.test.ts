/** A campaign that can do no better shows no regret, however few of its rewards are reported. */
import { readFileSync } from 'node:fs';
import { describeSummary, summarize } from '@paceline/audit';
import { writeReport } from '@paceline/console/report';
import { expect, it } from 'vitest';
import { auditOf, campaign, cells, option } from './stories.ts';

const sampled = (feedback, budget) =>
  campaign('s', {
    feedback,
    actions: ['a'],
    onMissingReward: 'ignore',
    horizon: { rounds: 400 },
    plan: { weights: [1, 1] },
    resources: { usd: { budget, maxCost: '1' } },
  });
const cost = { usd: '1' };
const rounds = (s, outcomeOf) =>
  Array.from({ length: 400 }, (_, k) => [
    s.request(`r${k}`, 1),
    outcomeOf(k) ? s.outcome(`r${k}`, 1, outcomeOf(k)) : [],
  ]).flat(2);

it('compares 5% of the rewards with 5% of the benchmark, in the summary, the view and the report', async () => {
  const s = sampled('bandit', '400');
  // Four in the first slot, and sixteen in the second.
  const isReported = (k) => (k < 200 ? k % 50 === 0 : k < 216);
  const db = await auditOf([s.open, ...rounds(s, (k) => ({ cost, reward: isReported(k) ? 2 : null })), s.close(2)]);
  const [summary] = summarize(db);
  expect(summary).toMatchObject({ reward: 40, rewardCoverage: 0.05, regret: { value: expect.closeTo(0, 6) } });
  expect(describeSummary(summary).split('\n').slice(1, 3)).toEqual([
    '  Reward         40, 100.0% of the fixed benchmark',
    '  Coverage       5.0% of grants have a reward; the benchmarks and regret cover the same share',
  ]);
  const note = expect.stringContaining('share of the grants');
  expect(cells(db, "SELECT round(optimum, 6), reward, note FROM regret WHERE benchmark = 'fixed'")).toEqual([
    [8, 8, note],
    [40, 40, note],
  ]);
  await writeReport(db, `${db}.html`);
  const page = readFileSync(`${db}.html`, 'utf8');
  expect(page).toContain('Nothing: it matched the best single mix of actions');
  expect(page).toMatch(/A reward came for 5(\.0)?% of the grants/);
});

it('gives the rounds that showed their options only their share of the budget', async () => {
  const s = sampled('full', '200');
  const shown = { options: [option('a', 2, cost)] };
  const db = await auditOf([s.open, ...rounds(s, (k) => (k % 20 === 0 ? shown : null)), s.close(2)]);
  expect(summarize(db)[0]).toMatchObject({
    reward: 20,
    rewardCoverage: 0.05,
    benchmarks: { hindsight: expect.closeTo(20, 6), fixed: expect.closeTo(20, 6) },
  });
});

it('has a coverage of 1 if every reward came, and none before the first grant', async () => {
  const s = sampled('bandit', '400');
  const coverage = async (commands) => summarize(await auditOf([s.open, ...commands]))[0].rewardCoverage;
  expect(await coverage(rounds(s, () => ({ cost, reward: 2 })))).toBe(1);
  expect(await coverage([])).toBeNull();
});
