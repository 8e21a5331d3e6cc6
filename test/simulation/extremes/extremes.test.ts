/** `EXTREME_SEEDS` runs more seeds, from `EXTREME_FIRST`. */
import { LIMITS } from '@paceline/campaign';
import { command } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { extremeCampaign, longName, range } from './campaigns.ts';
import { CheckedRing } from './checked-ring.ts';
import { extremeCommands } from './commands.ts';

const FIRST = Number(process.env.EXTREME_FIRST ?? 1);
const SEEDS = Number(process.env.EXTREME_SEEDS ?? 300);

/** Refusals that come of what happened before. Any other means that the generator made an illegal command. */
const OF_CIRCUMSTANCE = /^refund-above-spend|^bad-amount: spend would be too large/;

it('extreme but legal commands give records that fit, finite prices and true probabilities', () => {
  const faults: string[] = [];
  const seen = { grants: 0, largestRecord: 0 };
  for (let seed = FIRST; seed < FIRST + SEEDS; seed++) {
    const random = randomFrom(seed, 'extremes');
    const campaign = extremeCampaign(random);
    const rounds = campaign.actions.length * campaign.resources.length < LIMITS.options ? 60 : 4;
    const ring = new CheckedRing();
    let granted = false;
    try {
      for (const each of extremeCommands(random, campaign, rounds, () => granted)) {
        const answer = ring.send(each);
        const refusal = answer?.code && `${answer.code}: ${answer.detail}`;
        if (refusal && !OF_CIRCUMSTANCE.test(refusal)) throw new Error(`its ${each.type} was refused as ${refusal}`);
        granted = each.type === 'request' && campaign.actions.includes(answer.action);
        if (granted) seen.grants++;
      }
    } catch (error) {
      const { feedback, preset, dual, variant } = campaign.document;
      faults.push(`seed ${seed} (${[feedback, preset, dual, variant].filter(Boolean).join(' ')}): ${error.message}`);
    }
    seen.largestRecord = Math.max(seen.largestRecord, ring.largestRecord);
  }
  expect(faults).toEqual([]);
  expect(seen.grants).toBeGreaterThan(SEEDS);
  expect(seen.largestRecord).toBeGreaterThan(LIMITS.commandBytes / 2);
});

describe('the state kept for a round whose outcome has not come', () => {
  const ROUNDS = 64;

  /** The growth of each service's snapshot, once it is under way. */
  function bytesARound(feedback: string, preset: string, actionCount: number, resourceCount: number) {
    const resource = { budget: LIMITS.units, maxCost: 1, decimals: 0 };
    const actions = range(actionCount).map((index) => `${index}`.padStart(4, '0'));
    const resources = Object.fromEntries(range(resourceCount).map((index) => [`r${index}`, resource]));
    const document = { feedback, preset, actions, resources, maxReward: 1, horizon: { rounds: 1e6 }, lag: 0 };
    const options = actions.map((action) => ({ action, reward: 1, cost: { r0: '1' }, mean: null }));
    const stated = { upfront: { options }, auction: { reward: 1 } }[feedback];
    const ring = new CheckedRing();
    ring.send(command('open', 'c', { id: 'open', time: 0, settings: JSON.stringify(document) }));
    const [before, after] = range(2).map((half) => {
      for (const round of range(ROUNDS)) {
        const answer = ring.send(command('request', 'c', { id: longName(`${half} ${round}`), time: 0, ...stated }));
        expect(answer.code).toBeNull();
      }
      return ring.savedBytes;
    });
    return Object.keys(after).map((service) => [service, Math.round((after[service] - before[service]) / ROUNDS)]);
  }

  describe.each(['adaptive', 'paper', 'asap'])('under the %s preset', (preset) => {
    it.each([
      ['auction', 1, 1],
      ['upfront', LIMITS.options, 1],
      ['bandit', LIMITS.options, 1],
      ['bandit', 2, LIMITS.resources],
    ])('is small with %s feedback, %i actions and %i resources', (feedback, actions, resources) => {
      const most = 1_000 + 100 * resources;
      expect(bytesARound(feedback, preset, actions, resources).filter(([, bytes]) => bytes > most)).toEqual([]);
    });

    it('is small for each action with full feedback, whose outcome weighs them all', () => {
      expect(bytesARound('full', preset, 200, 1).filter(([, bytes]) => bytes > 1_000 + 100 * 200)).toEqual([]);
    });
  });
});
