import { draw, drawKey } from '@paceline/hashing';
import { describe, expect, it } from 'vitest';
import { JointLog, limitsOf, RoundLog, withHighs } from './index.ts';
import loadHighs from 'highs';

const highs = await loadHighs();
const SEEDS = Number(process.env.SOLVER_SEEDS ?? 2);
const ACTIONS = ['a', 'b', 'c', 'd'];
const range = (length) => Array.from({ length }, (_, k) => k);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const option = (action, reward, ...cost) => ({ action, reward, cost, mean: null });

function logOf({ rounds, limits, tolerance }, feedback = 'upfront') {
  const resources = limits.budgets.map((_, i) => ({ maxCost: 10, tolerance: tolerance?.[i] ?? null, pace: true }));
  const log = new RoundLog({ feedback, resources, actions: [], caps: [], maxReward: 10 });
  for (const { slot, options } of rounds) log.addRound(slot, options);
  return log;
}
const solve = (problem) => logOf(problem).solve(problem.limits);
const solveAny = (problem) => withHighs(() => solve(problem));
const valuesOf = ({ optima }) => Object.fromEntries(Object.entries(optima).map(([name, { value }]) => [name, value]));

/** Small whole numbers, so that ties, free options, empty rounds, empty slots and zero amounts are all common. */
function instance(seed, { resources = 1 + (seed % 4), exact = false, length = 5 + (seed % 40) } = {}) {
  const key = drawKey(seed, 'instance');
  let counter = 0;
  const whole = (below) => Math.floor(draw(key, counter++) * below);
  const figures = () => ({ reward: whole(6), cost: range(resources).map(() => Math.max(0, whole(7) - 2)) });
  const slots = 1 + whole(5);
  const phases = range(3).map(() => ACTIONS.map(figures));
  const rounds = range(length)
    .map(() => whole(slots))
    .sort()
    .map((slot) => {
      const phase = phases[whole(3)];
      const options = ACTIONS.map((action, a) => ({ action, ...figures(), mean: exact ? phase[a] : null }));
      return { slot, options: options.filter(() => whole(5) > 0) };
    });
  const amounts = range(resources).map(() =>
    range(slots).map(() => (whole(12) === 0 ? 0 : whole((2 * length) / slots) + 0.5)),
  );
  return {
    rounds,
    limits: { amounts, budgets: amounts.map(sum) },
    tolerance: range(resources).map(() => whole(3) / 4),
  };
}

/** Maximises over terms {choice, action, reward, cost}, where each choice is a mixture and each cap limits some terms. */
function plainProgram(terms, caps) {
  const linear = (some, coefficient) => {
    const byName = new Map([['nothing', 0]]);
    for (const term of some) {
      const name = `x${term.choice}${term.action}`;
      byName.set(name, (byName.get(name) ?? 0) + coefficient(term));
    }
    return [...byName].map(([name, value]) => `+ ${value} ${name}`).join('\n');
  };
  const mixtures = [...new Set(terms.map(({ choice }) => choice))].map(
    (choice) => `${ACTIONS.map((action) => `+ x${choice}${action}`).join(' ')} <= 1`,
  );
  const limits = caps.flatMap(({ covers, amounts }) =>
    amounts.map((amount, i) => `${linear(terms.filter(covers), ({ cost }) => cost[i])} <= ${amount}`),
  );
  const rows = [...mixtures, ...limits].map((row, k) => `r${k}: ${row}`).join('\n');
  const result = highs.solve(`Maximize\nobj: ${linear(terms, ({ reward }) => reward)}\nSubject To\n${rows}\nEnd`);
  expect(result.Status).toBe('Optimal');
  return result.ObjectiveValue;
}

/** Each benchmark straight from its definition, with a variable for every choice. */
function byDefinition({ rounds, limits, tolerance }, exact) {
  const count = (slot) => rounds.filter((round) => round.slot === slot).length;
  const terms = (choiceOf, means) =>
    rounds.flatMap(({ slot, options }, t) =>
      options.map((each) => ({ ...each, ...(means && each.mean), t, slot, choice: choiceOf(t, slot) })),
    );
  const total = { covers: () => true, amounts: limits.budgets };
  const slotCaps = (slack) =>
    limits.amounts[0].map((_, slot) => ({
      covers: (term) => term.slot === slot,
      amounts: limits.amounts.map((row, i) => row[slot] + slack * tolerance[i] * count(slot)),
    }));
  const roundCaps = (slack) =>
    rounds.map(({ slot }, t) => ({
      covers: (term) => term.t === t,
      amounts: limits.amounts.map((row, i) => row[slot] / count(slot) + slack * tolerance[i]),
    }));
  const caps = exact ? roundCaps : slotCaps;
  const [known, changing, constant] = [
    terms((t) => t, false),
    terms((t, slot) => (exact ? t : slot), exact),
    terms(() => 0, exact),
  ];
  return {
    hindsight: plainProgram(known, [total]),
    plan: plainProgram(known, slotCaps(0)),
    dynamic: plainProgram(changing, caps(0)),
    fixed: plainProgram(constant, caps(0)),
    dynamicWithTolerance: plainProgram(changing, [...caps(1), total]),
    fixedWithTolerance: plainProgram(constant, [...caps(1), total]),
  };
}

function expectValues(got, wanted, scale = 1) {
  expect(Object.keys(got)).toEqual(Object.keys(wanted));
  for (const name of Object.keys(wanted)) expect(got[name] / scale, name).toBeCloseTo(wanted[name], 6);
}

describe.each(['log', 'exact'])('on the %s basis', (basis) => {
  const exact = basis === 'exact';

  it.each(range(40))('equals a plain linear program (seed %i)', (seed) => {
    const problem = instance(seed, { exact });
    const result = solve(problem);
    expect(result.basis).toBe(basis);
    expectValues(valuesOf(result), byDefinition(problem, exact));
  });

  it.each(range(8))('does not depend on the units (seed %i)', (seed) => {
    const problem = instance(seed, { exact });
    const unit = (i) => [1e9, 1, 1e14, 1e4][i];
    const scaled = ({ reward, cost }) => ({ reward: reward * 1e-9, cost: cost.map((amount, i) => amount * unit(i)) });
    const rescaled = {
      rounds: problem.rounds.map(({ slot, options }) => ({
        slot,
        options: options.map((each) => ({ ...each, ...scaled(each), mean: each.mean && scaled(each.mean) })),
      })),
      limits: {
        budgets: problem.limits.budgets.map((budget, i) => budget * unit(i)),
        amounts: problem.limits.amounts.map((row, i) => row.map((amount) => amount * unit(i))),
      },
      tolerance: problem.tolerance.map((each, i) => each * unit(i)),
    };
    expectValues(valuesOf(solve(rescaled)), valuesOf(solve(problem)), 1e-9);
  });
});

/** Each option uses a few scarce resources, and rewards span six orders: a master program of near-equal columns. */
function scarce(seed, resources) {
  const key = drawKey(seed, 'scarce');
  let counter = 0;
  const next = () => draw(key, counter++);
  const rounds = range(240).map((t) => ({
    slot: Math.floor(t / 80),
    options: ACTIONS.map((action) =>
      option(action, Math.ceil(10 ** (6 * next() ** 3)), ...range(resources).map(() => Number(next() < 3 / resources))),
    ),
  }));
  const budgets = range(resources).map(() => Math.ceil(30 * next() ** 3));
  const amounts = budgets.map((budget) => range(3).map(() => budget / 3));
  return { rounds, limits: { budgets, amounts }, tolerance: budgets.map(() => 0.01) };
}

it.each(range(15 * SEEDS))('equals a plain linear program under two caps and a ceiling (seed %i)', async (seed) => {
  const { rounds, limits } = instance(seed, { resources: 2 });
  const resources = [true, false].map((pace) => ({ maxCost: 10, tolerance: null, pace }));
  const caps = ['team', 'action'].map((name, k) => ({
    name,
    by: [name],
    resource: k,
    max: 2 + (seed % 7),
    overrides: [{ key: 'a', max: 0 }],
    actions: null,
    per: null,
    perMs: null,
  }));
  const log = new RoundLog(
    { feedback: 'upfront', resources, actions: [], caps, maxReward: 10 },
    JointLog.under({ resources }, caps),
  );
  rounds.forEach(({ slot, options }, t) =>
    log.addRound(slot, options, { context: { team: t % 3 }, time: null, windows: [{ number: 1 }, { number: 2 }] }),
  );

  const terms = (choiceOf) =>
    rounds.flatMap(({ slot, options }, t) => options.map((each) => ({ ...each, t, slot, choice: choiceOf(t, slot) })));
  const NONE = 1e6;
  const keys = [
    ...range(3).map((team) => ({ covers: ({ t }) => t % 3 === team, amounts: [caps[0].max, NONE] })),
    ...ACTIONS.map((name) => ({
      covers: ({ action }) => action === name,
      amounts: [NONE, name === 'a' ? 0 : caps[1].max],
    })),
    { covers: () => true, amounts: limits.budgets },
  ];
  const planned = [
    ...keys,
    ...limits.amounts[0].map((amount, slot) => ({ covers: (term) => term.slot === slot, amounts: [amount] })),
  ];
  expectValues(valuesOf(await withHighs(() => log.solve(limits))), {
    hindsight: plainProgram(
      terms((t) => t),
      keys,
    ),
    plan: plainProgram(
      terms((t) => t),
      planned,
    ),
    dynamic: plainProgram(
      terms((t, slot) => 3 * slot + (t % 3)),
      planned,
    ),
    fixed: plainProgram(
      terms((t) => t % 3),
      planned,
    ),
  });
});

it('finds the price where the best options fit the budget to the last bit', () => {
  for (let count = 2; count < 60; count++) {
    const rounds = range(4 * count).map((t) => ({
      slot: 0,
      options: [option('a', (t % 4 === 0 ? 5 : 1) + t / 1000, (10 + (t % 7)) / 14)],
    }));
    const budget = sum(rounds.flatMap(({ options }, t) => (t % 4 === 0 ? options[0].cost : [])));
    expect(solve({ rounds, limits: { budgets: [budget], amounts: [[budget]] } }).optima.hindsight.value).toBeCloseTo(
      5 * count + (count * (count - 1)) / 500,
      9,
    );
  }
});

it('stays within 32 budgets where an unchecked simplex earns 4,334,610 by passing them', async () => {
  const key = drawKey(20, 'assignment');
  let counter = 0;
  const next = () => draw(key, counter++);
  const assigned = (action) => {
    const used = Math.floor(32 * next());
    return option(action, Math.ceil(10 ** (1 + 5 * next() * next())), ...range(32).map((i) => Number(i === used)));
  };
  const rounds = range(200).map((t) => ({ slot: Math.floor(t / 100), options: ['a', 'b', 'c'].map(assigned) }));
  const budgets = range(32).map(() => Math.ceil(10 * next() ** 3));
  const limits = { budgets, amounts: budgets.map((budget) => [budget / 2, budget / 2]) };
  const problem = { rounds, limits, tolerance: budgets.map(() => 0) };
  expect(byDefinition(problem, false).hindsight).toBeCloseTo(4_333_954, 3);
  expect(valuesOf(await solveAny(problem)).hindsight).toBeCloseTo(4_333_954, 0);
});

describe.each([8, 17, 32])('with %i resources', (resources) => {
  it.each(range(SEEDS))('equals a plain linear program on small whole numbers (seed %i)', async (seed) => {
    const exact = seed % 2 === 1;
    const problem = instance(seed, { resources, exact, length: 120 });
    expectValues(valuesOf(await solveAny(problem)), byDefinition(problem, exact));
  });

  it.each(range(SEEDS))('equals a plain linear program on scarce budgets (seed %i)', async (seed) => {
    const problem = scarce(seed, resources);
    const [got, wanted] = [valuesOf(await solveAny(problem)), byDefinition(problem, false)];
    for (const name of Object.keys(wanted)) expect(got[name] / wanted[name], name).toBeCloseTo(1, 6);
  });
});

it('agrees between its two methods on a log of many blocks', () => {
  const key = drawKey(1, 'long');
  const rounds = range(90_000).map((t) => ({
    slot: t < 80_000 ? 0 : 1,
    options: [0, 1].map((a) =>
      option(ACTIONS[a], draw(key, 4 * t + a) ** 8, Math.floor(300 * draw(key, 4 * t + 2 + a))),
    ),
  }));
  const one = solve({ rounds, limits: { budgets: [9e5], amounts: [[5e5, 4e5]] } });
  for (const { options } of rounds) for (const { cost } of options) cost.push(1);
  const two = solve({
    rounds,
    limits: {
      budgets: [9e5, 2e5],
      amounts: [
        [5e5, 4e5],
        [1e5, 1e5],
      ],
    },
  });
  expectValues(valuesOf(two), valuesOf(one));
});

describe('a log worked by hand', () => {
  const rounds = [
    { slot: 0, options: [option('a', 1, 2)] },
    { slot: 0, options: [option('a', 3, 2)] },
    { slot: 2, options: [option('a', 8, 4)] },
    { slot: 2, options: [option('a', 8, 4)] },
  ];
  const limits = { budgets: [9], amounts: [[3, 2, 4]] };

  it('gives what each optimum has earned by each slot, and loses the amount of an empty slot', () => {
    const { optima } = solve({ rounds, limits });
    expect(Object.entries(optima).map(([name, { cumulative }]) => [name, cumulative])).toEqual([
      ['hindsight', [1.5, 1.5, 17.5]],
      ['plan', [3.5, 3.5, 11.5]],
      ['dynamic', [3, 3, 11]],
      ['fixed', [2, 2, 10]],
    ]);
  });

  it('finds the price that just spends the budget, and where it goes', () => {
    const log = logOf({ rounds, limits });
    expect(log.allocate(limits, 'options')).toEqual({ prices: [1.5], rewards: [1.5, 0, 16], spend: [[1, 0, 8]] });
    const onMeans = log.allocate(limits, 'means');
    expect(onMeans.prices[0]).toBeCloseTo(1, 6);
    expect(onMeans.spend[0]).toEqual([1, 0, 8].map((amount) => expect.closeTo(amount, 6)));
    expect(log.allocate({ ...limits, budgets: [50] }, 'options').prices).toEqual([0]);
  });

  it('can be solved again after more rounds', () => {
    const log = logOf({ rounds: rounds.slice(0, 3), limits });
    log.solve(limits);
    log.addRound(2, rounds[3].options);
    expect(log.solve(limits)).toEqual(solve({ rounds, limits }));
  });

  it('refuses slots out of order', () => {
    expect(() => logOf({ rounds: rounds.toReversed(), limits })).toThrow('slot 0 came after one of slot 2');
  });
});

it.each([1, 2])('earns only what is free from budgets of zero (%i resources)', (resources) => {
  const costs = (amount) => range(resources).map(() => amount);
  const rounds = [{ slot: 0, options: [option('a', 9, ...costs(1)), option('b', 2, ...costs(0))] }];
  const limits = { budgets: costs(0), amounts: costs([0]) };
  expect(Object.values(valuesOf(solve({ rounds, limits, tolerance: costs(1) })))).toEqual([2, 2, 2, 2, 2, 2]);
  expect(Object.values(valuesOf(solve({ rounds: [], limits })))).toEqual([0, 0, 0, 0]);
});

it('solves a slot that has only just begun, whose amount is a billionth of one cost', () => {
  const rounds = [{ slot: 0, options: [option('a', 1, 3, 7, 2)] }];
  const { optima } = solve({ rounds, limits: { budgets: [9, 9, 9], amounts: [[1e-9], [1e-9], [1e-9]] } });
  expect(optima.plan.value * 7e9).toBeCloseTo(1, 6);
});

it('does not mix actions that are named anew in each round', () => {
  const rounds = range(10_001).map((t) => ({ slot: 0, options: [option(`ad-${t}`, 1, 1)] }));
  const { optima } = solve({ rounds, limits: { budgets: [7], amounts: [[7]] } });
  expect(optima.plan.value).toBe(7);
  expect(optima.fixed).toEqual({ value: null, reason: 'the rounds name over 10000 different actions' });
});

it('gives a running campaign only what its plan has accrued', () => {
  const plan = { edges: [0, 10, 20, 30], amounts: [[4, 8, 6]] };
  expect(limitsOf({ resources: [{ budget: 18 }] }, plan, 15)).toEqual({ budgets: [18], amounts: [[4, 4, 0]] });
  expect(limitsOf({ resources: [{ budget: 18 }] }, plan).amounts).toEqual([[4, 8, 6]]);
});
