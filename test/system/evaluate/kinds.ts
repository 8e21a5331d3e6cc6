/** The kinds of log on which intervals are tried. */
import { randomFrom } from '../../support/random.ts';
import { auctions, calls, evaluationOf, truthOf } from './worlds.ts';

const byTask = (isHard) => (isHard ? [0.1, 0.2, 0.7] : [0.7, 0.2, 0.1]);
const settling = (_, done) => (done < 0.3 ? [0.34, 0.33, 0.33] : [0.1, 0.1, 0.8]);
const neglectful = () => [0.5, 0.01, 0.49];

/** Calls whose chances change with every request, and span three powers of ten. */
function lopsided(seed, options) {
  const { next } = randomFrom(seed, 'chances');
  const policy = (isHard) => {
    const weights = [isHard, !isHard, !isHard].map((isShunned) => 1000 ** (-next() * (isShunned ? 1 : 0.5)));
    return weights.map((weight) => weight / weights.reduce((a, b) => a + b));
  };
  return calls(seed, { ...options, policy });
}

/** CI uses logs of `rounds`. Of those and of longer ones, at least the share `given` must get a figure. */
const kind = (make, options, rounds = 120, given = 1) => ({ make, options, rounds, given });

export const KINDS = {
  'chosen actions': kind(calls, {}),
  'a tenth of them scored': kind(calls, { scored: 0.1 }, 250, 0.3),
  'eight actions that are nearly alike, a fifth scored': kind(calls, { actions: 8, step: 0.005, scored: 0.2 }, 400, 0),
  '30 actions': kind(calls, { actions: 30, step: 0.01 }, 300, 0),
  'a policy that chose by something not in the log': kind(calls, { hard: 0.3, policy: byTask }),
  'no probabilities, and a policy that chose by context': kind(
    calls,
    { hard: 0.3, policy: byTask, logsChances: false },
    400,
  ),
  'no probabilities, and rewards and a policy that change': kind(calls, {
    drift: 0.3,
    policy: settling,
    logsChances: false,
  }),
  'rewards in 4% of rounds': kind(calls, { rare: 1 / 15 }, 200, 0),
  'rewards in 0.5%, and 40 actions that are alike': kind(calls, { actions: 40, step: 0, rare: 0.01 }, 700, 0),
  'rewards in 10%, and 12 actions that are alike': kind(calls, { actions: 12, step: 0, rare: 0.22 }, 200, 0),
  'rewards in 2%, and in 20% for one action of 12': kind(
    calls,
    { actions: 12, step: 0, rare: 0.045, standout: 10 },
    200,
    0,
  ),
  'rewards in 2%, and in 9% for an action with a chance of 1%': kind(
    calls,
    { step: 0, rare: 0.05, standout: 4, policy: neglectful },
    300,
    0,
  ),
  'chances down to 1 in 1,000': kind(lopsided, { hard: 0.3 }, 150, 0.3),
  'such chances, and rewards in 6%': kind(lopsided, { rare: 0.1 }, 200, 0),
  bids: kind(auctions, {}, 250),
  'bids with no noise': kind(auctions, { spread: 0 }, 250),
  'bids, where prices follow value and time': kind(auctions, { link: 0.4, swing: 0.4 }, 400),
  'bids, and 20% more budget than was spent': kind(auctions, { share: 1.2 }),
};

/** The estimate for one log of a kind, beside the truth. */
export function trial({ make, options }, seed, rounds) {
  const world = make(seed, { ...options, rounds });
  return { truth: truthOf(world), ...evaluationOf(world).estimates[0] };
}

/** Widths and errors are shares of the truth, summed over the logs that got a figure. */
export function tally(trials) {
  const given = trials.filter(({ reward }) => reward !== null);
  const sum = (of) => given.reduce((total, each) => total + of(each), 0);
  const truths = sum(({ truth }) => truth);
  return {
    given: given.length,
    missed: sum(({ low, high, truth }) => Number(!(low <= truth && truth <= high))),
    width: sum(({ low, high }) => high - low) / truths,
    bias: sum(({ reward }) => reward) / truths - 1,
  };
}
