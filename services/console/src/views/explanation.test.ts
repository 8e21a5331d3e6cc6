import { expect, it } from 'vitest';
import { explanation } from './explanation.ts';

const DECISION = {
  ...{ feedback: 'upfront', action: 'deal', wantedAction: 'deal', takenAction: null, reason: 'chosen', paced: 1 },
  ...{ limitingCap: null, limitingResource: null, hasTargets: true, mixture: [{ action: 'deal', probability: 1 }] },
  prospects: [{ action: 'deal', reward: 0, expectedCost: null, cost: [{ resource: 'shown', amount: 1 }] }],
};

it('tells of a price below zero as a reward, and of no price where the caller chose', () => {
  const priced = (price) => ({ ...DECISION, prices: [{ resource: 'shown', price }] });
  expect(explanation(priced(-0.5))).toEqual([
    'deal would earn 0 and cost 1 shown.',
    'No resource had a price above zero. To reach its minimum, each shown spent counted as a reward of 0.5.',
  ]);
  expect(explanation({ ...priced(2), paced: 0 })).toEqual([
    'deal would earn 0 and cost 1 shown.',
    'The request was not paced, so no price applied.',
  ]);
});
