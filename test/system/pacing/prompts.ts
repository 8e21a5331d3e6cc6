/** Seeded prompts for a router of models, and a client that runs them through the three steps. */
import { Dual, LEARNERS, Ledger, Loop, Primal } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { randomFrom } from '../../support/random.ts';

const START = Date.UTC(2026, 0, 1);
const DAY_MS = 86_400_000;
/** The small model's mean quality. The large one's is 0.9 at every task. */
const TASKS = { chat: 0.88, lookup: 0.85, summary: 0.75, code: 0.5, maths: 0.4 };

/** A cost follows the prompt's length. `mean` is what a caller could know beforehand. */
export function prompts(count, seed = 1) {
  const random = randomFrom(seed, 'prompts');
  return Array.from({ length: count }, () => {
    const task = Object.keys(TASKS)[random.below(5)];
    const chars = Math.round(100 * Math.exp(3 * random.next()));
    const optionOf = (quality, rate) => ({
      reward: Math.min(1, quality + 0.5 * (random.next() - 0.5) * Math.min(1, 4 * (1 - quality))),
      cost: Math.ceil(rate * chars * (0.5 + random.next())),
      mean: { reward: quality, cost: Math.ceil(rate * chars) },
    });
    return { context: { task, chars }, options: { small: optionOf(TASKS[task], 0.05), large: optionOf(0.9, 1) } };
  });
}

function restart(ring) {
  Object.assign(ring, {
    primal: new Primal(LEARNERS, { partition: 0, partitions: 1 }, structuredClone(ring.primal.save())),
    ledger: new Ledger(structuredClone(ring.ledger.save())),
    dual: new Dual(LEARNERS, structuredClone(ring.dual.save())),
  });
}

/**
 * The prompts come evenly over a day. `perRound` is the budget for each. `estimate` turns an option into what its
 * request states, `rewardAfter` gives the rounds that a reward takes or null if it never comes, `takes` may name an
 * action to take instead, and `before` has commands by the index that they precede.
 */
export function route(rounds, { perRound = 200, ...keys } = {}, client = {}) {
  const { estimate, rewardAfter = () => 0, takes = () => null, before = {}, restartEvery = Infinity } = client;
  const budget = perRound * rounds.length;
  const document = {
    feedback: 'bandit',
    maxReward: 1,
    clock: 'event',
    horizon: { rounds: rounds.length },
    resources: { cash: { budget, maxCost: 3_500, decimals: 0 } },
    actions: { small: { maxCost: { cash: 200 } }, large: {} },
    fallback: 'small',
    ...keys,
  };
  const ring = new Loop();
  let time = START;
  function send(type, fields) {
    const posted = ring.send(command(type, 'c', { time, ...fields }));
    if (posted.answer?.code) throw new Error(posted.answer.detail);
    return posted;
  }
  const stated = (options, of) =>
    Object.entries(options).map(([action, option]) => {
      const { reward, cost } = of(option, action);
      return { action, reward, cost: { cash: String(Math.ceil(cost)) }, mean: null };
    });

  send('open', { id: 'open', settings: JSON.stringify(document) });
  const [done, due, decisions] = [[], [], []];
  rounds.forEach(({ context, options }, index) => {
    const id = `r${index}`;
    time = START + Math.floor((index * DAY_MS) / rounds.length);
    if (index % restartEvery === restartEvery - 1) restart(ring);
    if (before[index]) send(before[index].type, { id: `control ${index}`, ...before[index] });
    const { posting, answer } = send('request', { id, context, options: estimate ? stated(options, estimate) : null });
    decisions.push(posting.entries.find(({ type }) => type === 'RoundDecided'));
    const taken = takes(index);
    const action = taken ?? answer.action;
    const { reward = 0, cost = 0 } = options[action] ?? {};
    done.push({ action, reward, cost });
    if (document.feedback === 'full') {
      send('outcome', { id, options: stated(options, (option) => option) });
    } else if (action !== 'void') {
      const late = rewardAfter(index);
      send('outcome', { id, taken, cost: { cash: String(cost) }, reward: late === 0 ? reward : null });
      if (late) (due[index + late] ??= []).push({ id, reward });
    }
    for (const fields of due[index] ?? []) send('outcome', fields);
  });

  const mean = (of, from = 0, to = Infinity) => {
    const some = done.slice(from, to);
    return some.reduce((sum, round) => sum + of(round), 0) / some.length;
  };
  let ahead = 0;
  return {
    ring,
    decisions,
    quality: (from, to) => mean(({ reward }) => reward, from, to),
    /** As a multiple of the plan. */
    spend: (from, to) => mean(({ cost }) => cost / perRound, from, to),
    shareOf: (name, from, to) => mean(({ action }) => Number(action === name), from, to),
    drift: done.reduce((most, { cost }) => Math.max(most, Math.abs((ahead += cost - perRound))), 0) / budget,
  };
}
