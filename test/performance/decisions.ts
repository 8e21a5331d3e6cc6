/** The benchmark's rows for the primal's own step, where it has the most to work out. */
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { randomFrom } from '../support/random.ts';
import { atMost, median } from './report.ts';

const [ACTIONS, NAMES, ROUNDS, BLOCK] = [20, 64, 30_000, 1_000];

/** Every value matters a little, so that none drops out of the model. A request's step takes in the lesson before it. */
function microsecondsWith(isText) {
  const random = randomFrom(1, 'decisions');
  const [actions, learnFrom] = [ACTIONS, NAMES].map((length) => Array.from({ length }, (_, i) => `name ${i}`));
  const resources = { usd: { budget: 100 * ROUNDS, maxCost: 1_000, decimals: 0 } };
  const settings = { feedback: 'bandit', maxReward: 1, horizon: { rounds: ROUNDS }, resources, actions, learnFrom };
  const ring = new Loop();
  const step = ring.primal.step.bind(ring.primal);
  const blocksMs = new Array(ROUNDS / BLOCK).fill(0);
  ring.send(command('open', 'c', { id: 'open', settings: JSON.stringify(settings) }));
  let round = 0;
  ring.primal.step = (arrival) => {
    const started = performance.now();
    const proposal = step(arrival);
    blocksMs[Math.floor(round / BLOCK)] += performance.now() - started;
    return proposal;
  };
  for (; round < ROUNDS; round++) {
    const values = learnFrom.map(() => random.below(1_000));
    const context = Object.fromEntries(
      learnFrom.map((name, i) => [name, isText(i) ? `kind ${Math.floor(values[i] / 100)}` : values[i]]),
    );
    const { action } = ring.send(command('request', 'c', { id: `${round}`, context })).answer;
    if (action === 'void') continue;
    const [size, ease] = [
      (1 + actions.indexOf(action)) / ACTIONS,
      values.reduce((sum, value) => sum + value) / NAMES / 1_000,
    ];
    const cost = { usd: String(Math.ceil(400 * size * ease)) };
    ring.send(command('outcome', 'c', { id: `${round}`, cost, reward: ease * Math.sqrt(size) }));
  }
  return (1_000 * median(blocksMs)) / BLOCK;
}

export function* decisionRows() {
  const kinds = { texts: () => true, 'texts and numbers': (index) => index % 2 === 0, numbers: () => false };
  for (const [kind, isText] of Object.entries(kinds)) {
    yield atMost(
      `The primal, a decision with ${ACTIONS} actions and ${NAMES} ${kind}`,
      microsecondsWith(isText),
      ' µs',
      100,
    );
  }
}
