import { presets } from '@paceline/learners';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { checked } from './checked-learners.ts';
import { Loop } from './loop.ts';

const SETTINGS = {
  id: 'c',
  feedback: 'bandit',
  actions: ['a'],
  maxReward: 1,
  horizon: { rounds: 10 },
  resources: { cash: { budget: 5, maxCost: 1 } },
};

function requestWith(broken) {
  const loop = new Loop({ learners: checked({ ...presets, ...broken }) });
  loop.send(command('open', 'c', { id: 'open', settings: JSON.stringify(SETTINGS) }));
  loop.send(command('request', 'c', { id: 'r' }));
}

it.each([NaN, Infinity])('stops the step that would publish a price of %d', (price) => {
  const dual = (pace) => ({ ...presets.dual(pace), prices: () => [price] });
  expect(() => requestWith({ dual })).toThrow(`the learner of c is broken: a price is ${price}`);
});

it.each([
  [NaN, 0],
  [0, NaN],
])('stops the step that would publish probabilities of %d and %d', (probability, voidProbability) => {
  const choose = ({ candidates }) => ({
    candidates: [{ ...candidates[0], probability }],
    voidRank: 0,
    voidProbability,
  });
  const primal = (settings) => ({ ...presets.primal(settings), choose });
  expect(() => requestWith({ primal })).toThrow('a probability is NaN');
});
