/** Each cost is booked once, to its own period and keys, or an alert says that it was not. */
import { describe, expect, it } from 'vitest';
import { adjust, budget, given, outcome, paid, request, revise, tick } from './story.ts';

const DAY = 1440;
const DAILY = { horizon: { start: '2026-06-01', every: 'day', expectedRounds: 10 } };
const TEAMS = { caps: { team: { resource: 'usd', by: 'team', max: 6 } } };
const AUCTION = { feedback: 'auction', actions: undefined };
const ads = { team: 'ads' };

const entriesOf = (story, type) => story.entries.filter((entry) => entry.type === type);
const booksOf = ({ ring }) => ring.ledger.campaigns.get('c').books;
const usedOf = ({ ring }, cap, key = '') => ring.ledger.campaigns.get('c').caps.windows.get(cap).accounts.get(key);
const earned = (story) =>
  entriesOf(story, 'OutcomeRecorded').reduce(
    (sum, { reward, rewardBefore }) => sum + (reward ?? 0) - (rewardBefore ?? 0),
    0,
  );

describe('a cost of 0', () => {
  const failed = paid('1', 0, { reward: 0 });
  const failover = paid('1', 0.5, { taken: 'b', reward: 0.8 });

  it.each([
    ['first', [failed, failover, failed, failover]],
    ['last', [failover, failed]],
  ])('gives way to the cost of a failover, if it comes %s', (_, reports) => {
    const story = given({
      actions: ['a', 'b'],
      caps: { model: { resource: 'usd', by: 'action', max: 9 }, calls: { by: 'action', max: 9 } },
    });
    expect(story.when(request('1'), ...reports)).toEqual(['1 a chosen']);
    expect([story.balance(), earned(story)]).toEqual([{ spent: 0.5, held: 0, overrun: 0 }, 0.8]);
    const used = ['model', 'calls'].flatMap((cap) => ['a', 'b'].map((key) => usedOf(story, cap, key)));
    expect(used).toEqual([undefined, [50, 0], undefined, [1, 0]]);
    expect(story.when(paid('1', 0.7))).toEqual(['1 rejected conflict']);
  });

  it('gives way to a win, which earns its value until a reward is stated', () => {
    const story = given(AUCTION);
    story.when(request('1', { reward: 0.25 }), outcome('1', { won: false }), paid('1', 2));
    expect([story.balance().spent, earned(story)]).toEqual([2, 0.25]);
    expect(story.when(outcome('1', { reward: 1 }), paid('1', 2), outcome('1', { won: false }))).toEqual([]);
    expect(earned(story)).toBe(0.75);
    expect(story.when(outcome('1', { reward: 0.5 }))).toEqual(['1 rejected conflict']);
  });

  it('gives way though the grant was reported as unused', () => {
    const story = given(TEAMS);
    story.when(
      request('1', { context: ads }),
      outcome('1', { taken: 'void' }),
      paid('1', 1),
      outcome('1', { taken: 'void' }),
    );
    expect([story.answers.length, story.balance().spent, usedOf(story, 'team', 'ads')]).toEqual([1, 1, [100, 0]]);
  });
});

describe('a cost finer than a unit', () => {
  const options = (usd) => [{ action: 'a', reward: 1, cost: { usd }, mean: null }];

  it.each([
    ['an outcome', {}, (id, usd) => [request(id), paid(id, usd), paid(id, usd)]],
    ["an outcome's option", { feedback: 'full' }, (id, usd) => [request(id), outcome(id, { options: options(usd) })]],
    ['an upfront option', { feedback: 'upfront' }, (id, usd) => [request(id, { options: options(usd) })]],
    ['an unmatched cost', AUCTION, (id, usd) => [paid(id, usd), paid(id, usd)]],
    ['an adjustment', {}, (id, usd) => [adjust(id, usd)]],
  ])('adds up in %s', (_, keys, commandsOf) => {
    for (const [usd, total] of [
      ['0.004', 0.4],
      ['0.016', 1.6],
      ['1e-4', 0.01],
    ]) {
      const story = given(keys);
      story.when(...Array.from({ length: 100 }, (_, k) => commandsOf(`${k}`, usd)).flat());
      expect([story.balance().spent, entriesOf(story, 'CommandRejected')]).toEqual([total, []]);
    }
  });

  it('never takes an upfront grant past the budget', () => {
    const story = given({ feedback: 'upfront', resources: { usd: { budget: 0.02, maxCost: 1, decimals: 2 } } });
    story.when(...Array.from({ length: 20 }, (_, k) => request(`${k}`, { options: options('0.004') })));
    expect(story.answers.filter(({ action }) => action === 'a')).toHaveLength(6);
    expect(story.balance()).toEqual({ spent: 0.02, held: 0, overrun: 0 });
  });
});

describe('an outcome that describes itself', () => {
  const described = (id, at, of) => paid(id, 2, { at, of, context: ads, action: 'a' });

  it('is booked once if the call was made without asking, and its request is then void', () => {
    const story = given(TEAMS);
    story.when(described('1', 60, 10), described('1', 61, 10), request('1', { context: ads }), described('1', 62, 10));
    expect(story.answers).toMatchObject([{ action: 'void', reason: 'reported' }]);
    expect([story.balance(), usedOf(story, 'team', 'ads')]).toEqual([{ spent: 2, held: 0, overrun: 0 }, [200, 0]]);
  });

  it('is rejected if its request may have been forgotten, and an hour of those is one alert', () => {
    const story = given(TEAMS);
    story.when(...['1', '2', '2', '3'].map((id, k) => described(id, 2 * DAY + k, 0)), tick(2 * DAY + 59));
    expect(story.answers.map(({ code }) => code)).toEqual(Array(4).fill('unknown-request'));
    expect(entriesOf(story, 'MissedCostsTold')).toMatchObject([{ rejected: { count: 1, amounts: [200] } }]);
    story.when(tick(2 * DAY + 60));
    expect(story.entries).toMatchObject([{ rejected: { count: 2, amounts: [400] }, unsure: { count: 0 } }]);
  });

  it('is told of if it lacks a key', () => {
    const story = given(TEAMS);
    story.when(paid('1', 2, { at: 1, of: 0 }));
    expect([story.balance().spent, story.entries.at(-1).unsure]).toEqual([2, { count: 1, amounts: [200] }]);
  });

  it('is an ordinary one if its id is known', () => {
    const story = given({ ...TEAMS, actions: ['a', 'b'] });
    story.when(request('1', { context: ads }), paid('1', 2, { context: { team: 'other' }, action: 'b' }));
    expect([story.answers.length, usedOf(story, 'team', 'ads')]).toEqual([1, [200, 0]]);
  });
});

it('a call that is sent again with its old time, after its id is forgotten, is not booked again', () => {
  const story = given();
  const call = (at) => [request('1', { at }), paid('1', 2, { at })];
  story.when(...call(1), tick(2 * DAY));
  expect([story.when(...call(1)), story.balance().spent]).toEqual([['1 void reported'], 2]);
  expect([story.when(...call(4 * DAY)), story.balance().spent]).toEqual([['1 a chosen'], 4]);
});

describe('an adjustment with a time', () => {
  it("gives back yesterday's spend, and lifts none of today's limits", () => {
    const story = given({ ...DAILY, caps: { daily: { resource: 'usd', max: 6, per: 'day' } } });
    story.when(adjust('a', 4), adjust('b', 5, { at: DAY }), adjust('c', -4, { at: DAY, of: 5 }));
    expect([story.balance().spent, usedOf(story, 'daily')]).toEqual([5, [500, 0]]);
    expect(story.when(adjust('d', -1, { at: DAY, of: 5 }), adjust('c', -4, { at: DAY, of: 6 }))).toEqual([
      'd rejected refund-above-spend',
      'c rejected conflict',
    ]);
  });

  it('may go back 400 days', () => {
    const story = given(DAILY);
    story.when(tick(300 * DAY), tick(401 * DAY));
    expect(story.when(adjust('a', 1, { of: DAY }), adjust('b', 1, { of: DAY - 1 }))).toEqual([
      'a accepted',
      'b rejected bad-time',
    ]);
    expect(story.entries[0].backdated.period).toBe(2);
  });
});

describe('with rollover', () => {
  const budgetOf = (story) => booksOf(story).accounts[0].budget / 100;

  it('a late cost comes out of what was passed on, and a refund gives back no more than that', () => {
    const story = given({ ...DAILY, rollover: 'all' });
    story.when(adjust('a', 3), tick(2 * DAY));
    const budgets = [4, -4, -3].map((usd, k) => (story.when(adjust(`${k}`, usd, { of: 1 })), budgetOf(story)));
    expect(budgets).toEqual([23, 27, 27]);
  });

  it('it first uses what had expired', () => {
    const story = given({ ...DAILY, rollover: '20%' });
    story.when(tick(DAY), adjust('a', 7, { of: 1 }));
    expect(budgetOf(story)).toBe(12);
    story.when(adjust('b', 2, { of: 1 }));
    expect(budgetOf(story)).toBe(11);
  });

  it('it is an overrun if that money is already spent', () => {
    const story = given({ ...DAILY, rollover: 'all' });
    story.when(adjust('a', 20, { at: DAY }), adjust('b', 4, { of: 1 }));
    expect(story.balance()).toEqual({ spent: 20, held: 0, overrun: 4 });
  });

  it('an overrun is paid off by the periods that follow, but a lowered budget is none', () => {
    const story = given({ ...DAILY, rollover: '10%' });
    story.when(adjust('a', 25));
    expect([1, 2, 3].map((day) => (story.when(tick(day * DAY)), budgetOf(story)))).toEqual([0, 5, 11]);
    story.when(adjust('b', 9), revise('c', { resources: { usd: { budget: 2 } }, thisPeriodOnly: true }), tick(4 * DAY));
    expect(budgetOf(story)).toBe(10);
  });

  it('a budget of 0 grants nothing, and keeps what was carried', () => {
    const story = given({ ...DAILY, rollover: 'all' });
    story.when(tick(DAY));
    expect(story.when(budget('a', 0), request('1', { at: DAY }))).toEqual(['a accepted', '1 void budget']);
    story.when(budget('b', 5));
    expect(budgetOf(story)).toBe(15);
  });
});

describe('a revision', () => {
  it('that adds a cap counts the hours of its window, with their holds and their late costs', () => {
    const story = given({ horizon: { start: '2026-06-01', end: '2026-06-09', expectedRounds: 10 } });
    story.when(request('old', { at: DAY - 1 }), request('1', { at: DAY + 5 }), request('2', { at: DAY + 715 }));
    story.when(revise('c', { caps: { daily: { resource: 'usd', max: 7, per: 'day' } } }));
    expect(usedOf(story, 'daily')).toEqual([300, 300]);
    story.when(paid('old', 1), paid('1', 0.5), paid('2', 2));
    expect(usedOf(story, 'daily')).toEqual([250, 0]);
  });

  it('plans anew only if it changes a budget, the plan or the horizon', () => {
    const story = given({ ...TEAMS, horizon: { rounds: 100 } });
    const changes = [
      { caps: { team: { max: 9 } } },
      { resources: { usd: { budget: 10, maxCost: 2 } } },
      { resources: { usd: { budget: 11 } } },
      { plan: { weights: [1, 2] } },
      { horizon: { rounds: 200 } },
    ];
    story.when(...changes.map((each, k) => revise(`${k}`, each)));
    expect(entriesOf(story, 'CampaignRevised').map(({ replans }) => replans)).toEqual([false, false, true, true, true]);
  });
});

it('a reward that is missing is given up after an hour, and still earned if it comes', () => {
  const story = given();
  story.when(request('1'), paid('1', 1), tick(59));
  expect(entriesOf(story, 'RequestsForgotten')).toEqual([]);
  story.when(tick(60), outcome('1', { reward: 1, at: 600 }));
  expect(story.entries).toMatchObject([{ type: 'RequestsForgotten', throughRound: 1 }, { reward: 1 }]);
});
