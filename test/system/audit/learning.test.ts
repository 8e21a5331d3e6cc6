/** What the audit says of contextual campaigns, auctions, and rewards that are missed. */
import { readFileSync } from 'node:fs';
import { describeSummary, summarize } from '@paceline/audit';
import { writeReport } from '@paceline/console/report';
import { describe, expect, it } from 'vitest';
import { auditOf, campaign, cells, newPath, option } from './stories.ts';

const range = (count) => Array.from({ length: count }, (_, index) => index);

describe('a contextual campaign', () => {
  const c = campaign('c', {
    feedback: 'bandit',
    actions: ['a', 'b'],
    learnFrom: ['task', 'size'],
    horizon: { rounds: 8 },
    plan: { weights: [1] },
  });
  const play = (outcomeOf) =>
    auditOf([
      c.open,
      ...range(8).flatMap((k) => [
        c.request(`${k}`, 1, { context: { task: `task ${k % 2}`, size: 5 } }),
        c.outcome(`${k}`, 1, outcomeOf(k)),
      ]),
      c.close(2),
    ]);

  it('is held to the best action for each kind of context, but not for each round', async () => {
    // On even tasks a earns 4 and b 0. On odd ones a earns 2, and b earns 6 and 0 by turns.
    const rewards = (k) => (k % 2 === 0 ? [4, 0] : [2, k % 4 === 1 ? 6 : 0]);
    const db = await play((k) => ({
      options: ['a', 'b'].map((action, i) => option(action, rewards(k)[i], { usd: '1' })),
    }));
    const [summary] = summarize(db);
    expect(summary.benchmarks).toMatchObject({ fixed: 24, contextual: 28, plan: 32 });
    expect(summary.regret).toEqual({ against: 'contextual', value: 4, basis: 'log' });
    expect(cells(db, 'select benchmark, regret from periods')).toEqual([['contextual', 4]]);
  });

  it('has no regret where outcomes show only the action granted', async () => {
    const [{ regret }] = summarize(await play(() => ({ cost: { usd: '1' }, reward: 1 })));
    expect(regret).toMatchObject({
      against: 'contextual',
      value: null,
      reason: expect.stringContaining('every option'),
    });
  });
});

describe('an auction', () => {
  const play = (keys, prices) => {
    const c = campaign('c', { feedback: 'auction', horizon: { rounds: 4 }, plan: { weights: [1] }, ...keys });
    const rounds = prices.flatMap((usd, k) => [
      c.request(`${k}`, 1, { reward: 1 }),
      c.outcome(`${k}`, 1, { options: [option('take', 1, { usd })] }),
    ]);
    return auditOf([c.open, ...rounds, c.close(2)]);
  };

  it('shows its wins, its win rate and the mean price paid', async () => {
    const db = await play({}, ['1', '3', '2', '3']);
    const [summary] = summarize(db);
    expect(summary).toMatchObject({ granted: 4, auction: { wins: 2, winRate: 0.5, meanPrice: 1.5 } });
    expect(describeSummary(summary)).toMatch(/4 bids.*Wins +2, 50.0% of the bids, at a mean price of 1.5 usd/s);
    const page = `${newPath()}.html`;
    await writeReport(db, page);
    expect(readFileSync(page, 'utf8')).toContain('It won 2 of 4 bids, or 50.0%, and paid 1.5 usd a win on average.');
  });

  it('at first price is held to the best rule, which cannot tell which price comes when', async () => {
    // A bid of 1 wins two for 2, and one of 2 wins all four for 8. A budget of 5 is half-way.
    const resources = { usd: { budget: '5', maxCost: '3', decimals: 2 } };
    const [summary] = summarize(await play({ auction: 'first-price', resources }, ['0.99', '1.99', '0.99', '1.99']));
    expect(summary).toMatchObject({ benchmarks: { rule: 3 }, regret: { against: 'rule' } });
  });
});

describe('the summary warns', () => {
  async function warningsOf(keys, isScored, late = []) {
    const c = campaign('c', { feedback: 'bandit', actions: ['a'], ...keys });
    const rounds = range(60).flatMap((k) => [
      c.request(`${k}`, 1),
      c.outcome(`${k}`, 1, { cost: { usd: '0.1' }, reward: isScored(k) ? 1 : null }),
    ]);
    return summarize(await auditOf([c.open, ...rounds, ...late.map((id) => c.outcome(id, 1500, { reward: 1 }))]))[0]
      .warnings;
  }

  it('of rewards that look sampled, unless the rest are ignored', async () => {
    const isScored = (k) => k % 10 === 0;
    expect(await warningsOf({}, isScored)).toEqual([
      expect.stringMatching(/^90% of grants have no reward.*onMissingReward: ignore/),
    ]);
    expect(await warningsOf({ onMissingReward: 'ignore' }, isScored)).toBeUndefined();
  });

  it('of rewards that come too late', async () => {
    expect(await warningsOf({}, (k) => k > 0)).toBeUndefined();
    expect(await warningsOf({}, (k) => k > 0, ['0'])).toEqual([
      expect.stringMatching(/^1 outcome was .*raise rememberFor/),
    ]);
  });
});
