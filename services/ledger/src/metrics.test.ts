import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { Registry } from 'prom-client';
import { expect, it } from 'vitest';
import { ledgerMetrics } from './metrics.ts';

it('gives the period and the keys, and no plan for a ceiling', async () => {
  const [loop, registry] = [new Loop(), new Registry()];
  const settings = {
    feedback: 'upfront',
    preset: 'asap',
    clock: 'event',
    maxReward: 1,
    horizon: { every: 4 },
    resources: { usd: { budget: 8, maxCost: 1 }, tokens: { budget: 3, maxCost: 1, pace: false } },
    caps: { once: { by: 'user', max: 1 } },
  };
  const options = [{ action: 'a', reward: 1, cost: { usd: '1', tokens: '1' }, mean: null }];
  loop.send(command('open', 'c', { id: 'open', settings: JSON.stringify(settings) }));
  for (let user = 0; user < 6; user++)
    loop.send(command('request', 'c', { id: `r${user}`, options, context: { user } }));
  ledgerMetrics(registry, new Map([[0, loop.ledger]]));
  const lines = (await registry.metrics()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'paceline_campaign_period{campaign="c"} 2',
      'paceline_cap_keys 2',
      'paceline_cap_keys_ratio 0.000001',
      'paceline_plan_gap_ratio{direction="ahead"} 0',
      'paceline_plan_gap_ratio{direction="behind"} 0.25',
    ]),
  );
  expect(lines.filter((line) => line.includes('kind="planned"'))).toEqual([
    'paceline_campaign_amount{campaign="c",resource="usd",kind="planned"} 4',
  ]);
});

it('names the budgets that most need attention, and counts the rest', async () => {
  const [loop, registry] = [new Loop(), new Registry()];
  const resources = { usd: { budget: 10, maxCost: 1 } };
  const settings = JSON.stringify({
    feedback: 'upfront',
    clock: 'event',
    maxReward: 1,
    horizon: { rounds: 9 },
    resources,
  });
  for (let k = 0; k < 250; k++) loop.send(command('open', `c${k}`, { id: 'open', settings }));
  loop.send(command('adjust', 'c248', { id: 'a', cost: { usd: '5' } }));
  loop.send(command('adjust', 'c249', { id: 'a', cost: { usd: '11' } }));
  ledgerMetrics(registry, new Map([[0, loop.ledger]]));
  const text = await registry.metrics();
  const named = text.match(/(?<=campaign=")\w+(?=".*"spent")/g);
  expect([named.length, ...named.slice(0, 3)]).toEqual([200, 'c249', 'c248', 'c0']);
  expect(text).toContain('\npaceline_unnamed_budgets 50\n');
});
