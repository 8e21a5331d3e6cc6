import { command } from '@paceline/schemas';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { paceline } from '../../support/cli.ts';

// With so many actions listed, the 101st round makes a campaign too long to solve on the spot.
const actions = Array.from({ length: 1000 }, (_, i) => `a${i}`);

/** Rounds cost 1 and earn 1, 2, 1, 2 and so on. `asap` takes them in order until the money is gone. */
async function summaryAfter(rounds, changes = {}) {
  const resources = { usd: { budget: 60, maxCost: 1, decimals: 0 } };
  const settings = {
    feedback: 'upfront',
    preset: 'asap',
    maxReward: 2,
    actions,
    resources,
    horizon: { rounds: 120 },
    plan: { weights: [1, 1, 1] },
    ...changes,
  };
  const request = (_, i) =>
    command('request', 'c', {
      id: `r${i}`,
      options: [{ action: 'a0', reward: 1 + (i % 2), cost: { usd: '1' }, mean: null }],
    });
  const { db } = await auditedRun([
    command('open', 'c', { id: 'open', settings: JSON.stringify(settings) }),
    ...Array.from({ length: rounds }, request),
  ]);
  const text = (...flags) => paceline(['audit', 'summary', '--db', db, ...flags]).stdout;
  return { db, text, json: (...flags) => JSON.parse(text('--json', ...flags))[0] };
}

it('gives a long running campaign its regret through the slots that have ended, and reads no round', async () => {
  const { db, text, json } = await summaryAfter(110);
  // The plan buys 20 rounds at 2 in each slot, and asap has bought 30 at 1 and 30 at 2.
  expect(json('--solve')).toMatchObject({
    benchmarks: { plan: 110, hindsight: 115 },
    regret: { against: 'plan', value: 20 },
  });
  new Sqlite(db).exec('DROP TRIGGER rounds_no_delete; DELETE FROM rounds').close();
  expect(json()).toMatchObject({ rounds: 110, reward: 90, benchmarks: { plan: null, hindsight: null } });
  expect(json().regret).toEqual({ against: 'plan', value: -10, basis: 'log', throughRound: 80 });
  expect(text()).toContain('(from the log), through round 80; --solve covers every round');
});

it('adds up the periods, and says that caps are left out', async () => {
  const renewing = { horizon: { rounds: 240, every: 120 }, caps: { all: { max: 1000 } } };
  const { json } = await summaryAfter(230, renewing);
  // The first period earns 90 of 120, and the second's first two slots 90 of 80.
  expect(json()).toMatchObject({ capsLeftOut: ['all'], regret: { value: 30 - 10, throughRound: 200 } });
});

it('says why there is no regret before a slot has ended', async () => {
  const { json } = await summaryAfter(110, { plan: { weights: [1] } });
  expect(json().regret).toMatchObject({ value: null, reason: expect.stringContaining('add --solve') });
});

it('solves a short campaign in full', async () => {
  const { benchmarks, regret } = (await summaryAfter(100)).json();
  expect([benchmarks.plan, regret]).toEqual([100, { against: 'plan', value: 10, basis: 'log' }]);
});
