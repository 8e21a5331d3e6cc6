/** Benchmarks under targets, flights, slack and a request's own conditions, against plain linear programs. */
import { summarize, withHighs } from '@paceline/audit';
import { Loop } from '@paceline/engine';
import loadHighs from 'highs';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { auditOf, campaign, cells, iso, option, rows, verdictOn } from './stories.ts';

const highs = await loadHighs();
const SEEDS = Number(process.env.SOLVER_SEEDS ?? 2);
const ACTIONS = ['a', 'b', 'c'];
const SLOTS = [0, 1, 2, 3];
const range = (length) => Array.from({ length }, (_, k) => k);
const summaryOf = async (db) => (await withHighs(() => summarize(db)))[0];

/** Four hours of 8 requests, with each feature in about half of the cases. */
function caseOf(seed) {
  const random = randomFrom(seed, 'targets');
  const whole = (below) => Math.floor(random.next() * below);
  const maybe = (value) => (whole(2) ? value : undefined);
  const budget = 40 + 4 * whole(15);
  const [min, meanReward] = [maybe(budget - 4 * whole(8)), maybe((1 + whole(12)) / 4)];
  const flights = maybe(
    ACTIONS.slice(1).map((key) => ({
      key,
      from: 30 * whole(4),
      to: 150 + 30 * whole(4),
      min: whole(12),
      max: 12 + whole(12),
    })),
  );
  const hasUnpaced = whole(2);
  return {
    ...{ budget, min, meanReward, flights, cost: maybe((3 + whole(6)) / 10), slack: maybe([2, 10, 100][whole(3)]) },
    minimize: (min ?? meanReward) && whole(3) === 0,
    rounds: range(32)
      .map((t) => ({
        t,
        slot: t >> 3,
        minute: 7.5 * t,
        isUnpaced: hasUnpaced && t % 8 === 1,
        options: ACTIONS.filter(() => whole(5) > 0).map((action) => ({ action, reward: whole(7), usd: whole(6) })),
      }))
      .filter(({ options }) => options.length > 0),
  };
}

function commandsOf({ budget, min, meanReward, flights, cost, slack, minimize, rounds }) {
  const own = ({ key, from, to, min, max }) => [key, { start: iso(from), end: iso(to), min, max }];
  const c = campaign('c', {
    horizon: { start: iso(0), end: iso(240), expectedRounds: 32 },
    plan: { weights: [1, 1, 1, 1] },
    resources: { usd: { budget, min, maxCost: 5, decimals: 2 } },
    targets: { meanReward, costPerReward: cost && { usd: cost } },
    minimize: minimize ? 'usd' : undefined,
    slack: slack && `${slack}%`,
    caps: flights && {
      ad: { resource: 'usd', by: 'action', max: 1000, overrides: Object.fromEntries(flights.map(own)) },
    },
  });
  const requests = rounds.map(({ t, minute, isUnpaced, options }) =>
    c.request(`r${t}`, minute, {
      options: options.map(({ action, reward, usd }) => option(action, reward, { usd: String(usd) })),
      paced: isUnpaced ? false : null,
    }),
  );
  return [c.open, ...requests, c.close(240)];
}

/** A variable for each choice and action. Those of requests that were not paced are pinned to what was granted. */
function byDefinition({ budget, min, meanReward, flights = [], cost, slack = 0, minimize, rounds }, granted, kind) {
  const choiceOf = ({ t, slot, isUnpaced }) =>
    isUnpaced ? `g${t}` : ({ dynamic: `s${slot}`, fixed: 'all' }[kind] ?? `t${t}`);
  const isOpen = ({ action, minute }) =>
    flights.every(({ key, from, to }) => key !== action || (from <= minute && minute < to));
  const terms = rounds
    .flatMap((round) =>
      round.options.map((each) => ({ ...round, ...each, name: `x${choiceOf(round)}_${each.action}` })),
    )
    .filter(isOpen);
  const linear = (of) => {
    const byName = new Map([['none', 0]]);
    for (const term of terms) byName.set(term.name, (byName.get(term.name) ?? 0) + of(term));
    return [...byName].map(([name, value]) => `${value < 0 ? '-' : '+'} ${Math.abs(value)} ${name}`).join('\n');
  };
  const spend = (covers = () => true) => linear((term) => (covers(term) ? term.usd : 0));
  // Slack lets a run of slots begin that far behind the plan, and end that far ahead of it.
  const runs = SLOTS.flatMap((first) => SLOTS.slice(first).map((last) => [first, last]));
  const allowed = (first, last) => budget * ((last - first + 1) / 4 + (slack / 100) * (first > 0 ? 2 : 1));
  const constraints = [
    ...new Set(rounds.map((round) => `${ACTIONS.map((action) => `+ x${choiceOf(round)}_${action}`).join(' ')} <= 1`)),
    ...terms
      .filter(({ isUnpaced }) => isUnpaced)
      .map(({ name, t, action }) => `${name} = ${Number(granted.get(`r${t}`) === action)}`),
    `${spend()} <= ${budget}`,
    ...(kind === 'hindsight'
      ? []
      : runs.map(
          ([first, last]) => `${spend(({ slot }) => first <= slot && slot <= last)} <= ${allowed(first, last)}`,
        )),
    ...flights.flatMap(({ key, min, max }) =>
      [`>= ${min}`, `<= ${max}`].map((limit) => `${spend(({ action }) => action === key)} ${limit}`),
    ),
    `${spend()} >= ${min ?? 0}`,
    `${linear(({ reward }) => reward)} >= ${(meanReward ?? 0) * rounds.length}`,
    ...(cost ? [`${linear(({ reward, usd }) => usd - cost * reward)} <= 0`] : []),
  ];
  const objective = minimize ? `Minimize\nobj: ${spend()}` : `Maximize\nobj: ${linear(({ reward }) => reward)}`;
  const result = highs.solve(
    `${objective}\nSubject To\n${constraints.map((row, k) => `r${k}: ${row}`).join('\n')}\nEnd`,
  );
  expect(['Optimal', 'Infeasible']).toContain(result.Status);
  return result.Status === 'Optimal' ? result.ObjectiveValue : null;
}

it('equal plain linear programs, and are null just where those have no solution', async () => {
  const seen = { solved: 0, unmet: 0 };
  for (const seed of range(20 * SEEDS)) {
    const problem = caseOf(seed);
    const db = await auditOf(commandsOf(problem));
    const granted = new Map(cells(db, 'SELECT request_id, action FROM decisions'));
    const { benchmarks, regret, reward, resources } = await summaryOf(db);
    const reasons = Object.fromEntries(cells(db, 'SELECT benchmark, note FROM regret WHERE slot = 3'));
    for (const kind of ['hindsight', 'plan', 'dynamic', 'fixed']) {
      const wanted = byDefinition(problem, granted, kind);
      seen[wanted === null ? 'unmet' : 'solved']++;
      if (wanted === null)
        expect(reasons[kind], `${kind}, seed ${seed}`).toBe(
          'no policy of its kind could meet the targets and minimums',
        );
      expect(benchmarks[kind], `${kind}, seed ${seed}: ${reasons[kind]}`).toEqual(
        wanted === null ? null : expect.closeTo(wanted, 5),
      );
    }
    const best = benchmarks.plan ?? benchmarks.hindsight;
    if (best === null) continue;
    expect(regret.value).toBeCloseTo(problem.minimize ? resources.usd.spent - best : best - reward, 6);
    expect(cells(db, `SELECT regret FROM regret WHERE slot = 3 AND benchmark = '${regret.against}'`)[0][0]).toBeCloseTo(
      regret.value,
      6,
    );
  }
  expect(Math.min(seen.solved, seen.unmet)).toBeGreaterThan(15 * SEEDS);
});

const usd = (budget, more = {}) => ({ resources: { usd: { budget, maxCost: 3, decimals: 2, ...more } } });

it('quotes regret against hindsight where a guarantee needs more than the plan allows', async () => {
  const c = campaign('c', { ...usd(4, { min: 4 }), horizon: { rounds: 4 }, plan: { weights: [1, 1] } });
  const commands = [
    c.open,
    c.offer('a', 1, 1, '2'),
    c.offer('b', 2, 3, '2'),
    c.offer('c', 3, 9, '1'),
    c.offer('d', 4, 0, '0'),
    c.close(5),
  ];
  const db = await auditOf(commands);
  expect(await summaryOf(db)).toMatchObject({
    reward: 4,
    benchmarks: { plan: null },
    regret: { against: 'hindsight', value: expect.closeTo(8.5) },
  });
  expect(await verdictOn(db, commands)).toMatchObject({ verified: true });
});

it('asks only for the share of a minimum that is due, and solves no single slot', async () => {
  const c = campaign('c', { ...usd(8, { min: 8 }), horizon: { rounds: 8 }, plan: { weights: [1, 1, 1, 1] } });
  const db = await auditOf([c.open, ...range(4).map((t) => c.offer(`r${t}`, t, t, '1'))]);
  expect((await summaryOf(db)).benchmarks.plan).toBeCloseTo(6);
  expect(cells(db, 'SELECT DISTINCT optimum, substr(note, 1, 45) FROM regret')).toEqual([
    [null, 'targets, flights and slack reach across slots'],
  ]);
});

it('gives each period its share of a flight that outlasts it, and no figure once a flight is revised', async () => {
  const overrides = { take: { max: 8, min: 8, end: '2026-06-03' } };
  const c = campaign('c', {
    horizon: { start: '2026-06-01', every: 'day', expectedRounds: 3 },
    plan: { weights: [1] },
    caps: { ad: { resource: 'usd', by: 'action', max: 0, overrides } },
  });
  const offers = [1, 2, 3, 1441, 1442, 1443].map((minute, t) => c.offer(`r${t}`, minute, t, '2'));
  expect((await summaryOf(await auditOf([c.open, ...offers, c.close(2879)]))).benchmarks.plan).toBeCloseTo(
    1 + 2 + 4 + 5,
  );
  const revision = c.revise('v', 1444, { caps: { ad: { overrides: { take: { max: 9 } } } } });
  const { regret } = await summaryOf(await auditOf([c.open, ...offers, revision, c.close(2879)]));
  expect(regret.reason).toMatch(
    /^in period 2, it cannot honour the flights or minimums of the cap "ad", which was revised/,
  );
});

it('finds the least spend for a mean reward, by kind of context and from estimates', async () => {
  const settings = {
    feedback: 'bandit',
    preset: 'adaptive',
    actions: ['small', 'large'],
    maxReward: 1,
    ...usd(9000),
    horizon: { rounds: 2000 },
    plan: { weights: [1] },
    targets: { meanReward: 0.75 },
    minimize: 'usd',
  };
  const optionsAt = (t) => [option('small', t % 2 ? 0.2 : 0.8, { usd: '0.1' }), option('large', 1, { usd: '3' })];
  const c = campaign('c', { ...settings, learnFrom: 'task', horizon: { rounds: 200 } });
  const logged = range(200).flatMap((t) => [
    c.request(`r${t}`, t, { context: { task: t % 2 ? 'hard' : 'easy' } }),
    c.outcome(`r${t}`, t, { options: optionsAt(t) }),
  ]);
  const { benchmarks, regret } = await summaryOf(await auditOf([c.open, ...logged, c.close(200)]));
  expect(regret).toMatchObject({ against: 'contextual', minimized: 'usd' });
  expect(benchmarks).toMatchObject({
    contextual: expect.closeTo(20 + 62.5 * 2.9),
    dynamic: expect.closeTo(20 + 100 * 2.9),
  });

  const live = campaign('c', { ...settings, preset: 'paper', lag: 0, targets: { meanReward: 0.6 } });
  const [loop, commands] = [new Loop(), []];
  const send = (command) => loop.send(commands[commands.push(command) - 1]).posting.entries.at(-1);
  send(live.open);
  for (const t of range(2000)) {
    const { choice, granted } = send(live.request(`r${t}`, 0));
    const { reward, cost } = optionsAt(t).find(({ action }) => action === choice.candidates[granted]?.action) ?? {};
    if (cost) send(live.outcome(`r${t}`, 0, { reward, cost }));
  }
  const estimated = await summaryOf(await auditOf([...commands, live.close(1)]));
  const truth = estimated.resources.usd.spent - (200 + 400 * 2.9);
  expect(estimated.regret).toMatchObject({ against: 'dynamic', basis: 'estimate', minimized: 'usd' });
  expect(estimated.regret.interval.map((end) => Math.sign(end - truth))).toEqual([-1, 1]);
});

async function auction(settings, bids) {
  const c = campaign('c', {
    feedback: 'auction',
    horizon: { rounds: bids.length },
    plan: { weights: [1] },
    ...settings,
  });
  const each = bids.flatMap(([reward, price, conditions], t) => [
    c.request(`r${t}`, t, { reward, ...conditions }),
    c.outcome(`r${t}`, t, { options: [option('take', reward, { usd: price })] }),
  ]);
  const db = await auditOf([c.open, ...each, c.close(99)]);
  return { db, ...(await summaryOf(db)) };
}

it("follows a request's floor, its own auction and paced: false, and shows them in decisions", async () => {
  const { db, benchmarks } = await auction(usd(4), [
    [1, '1', { paced: false }],
    [8, '0.5', { floor: '2', auction: 'first-price' }],
    [9, '0.5', { floor: '3.01' }],
    [4, '2'],
  ]);
  // The first is given, the second costs its floor, and the third is out of reach.
  expect(benchmarks.plan).toBeCloseTo(1 + 8 + 4 / 2);
  expect(rows(db, 'SELECT paced, floor, auction FROM decisions')).toEqual([
    { paced: 0, floor: null, auction: 'second-price' },
    { paced: 1, floor: 2, auction: 'first-price' },
    { paced: 1, floor: 3.01, auction: 'second-price' },
    { paced: 1, floor: null, auction: 'second-price' },
  ]);
});

it('holds the best first-price rule to floors, second-price rounds and a cost per reward', async () => {
  const ruleOf = async (settings, conditions) =>
    (
      await auction({ auction: 'first-price', ...settings }, [
        [8, '0.99', conditions],
        [2, '0.99'],
        [1, '0.99'],
      ])
    ).benchmarks.rule;
  expect(await ruleOf(usd(2))).toBeCloseTo(10);
  expect(await ruleOf(usd(2), { floor: '1.5' })).toBeCloseTo(9);
  expect(await ruleOf(usd(2), { floor: '1.5', auction: 'second-price' })).toBeCloseTo(10.01);
  expect(await ruleOf({ ...usd(9), targets: { costPerReward: { usd: 1 / 6 } } })).toBeCloseTo(9);
  expect(await ruleOf(usd(9, { min: 9 }))).toBeNull();
});
