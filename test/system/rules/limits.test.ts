/** What a campaign does at the limits of control commands and open holds. */
import { serialize } from 'node:v8';
import { LIMITS } from '@paceline/campaign';
import { describe, expect, it } from 'vitest';
import { adjust, budget, given, outcome, paid, request, revise } from './story.ts';

describe('past the limit on control commands', () => {
  function after(make) {
    const story = given({ resources: { usd: { budget: 1e6, maxCost: 3, decimals: 2 } } });
    story.when(budget('early', 2e6));
    for (let index = 0; index <= LIMITS.changes; index++) story.when(make(`c${index}`));
    return story;
  }

  it('a campaign still pauses, and knows its open and its latest ids', () => {
    const story = after((id) => ({ type: 'resume', id }));
    expect(story.when({ type: 'pause', id: 'stop' }, story.open, { type: 'resume', id: 'c9' }, request('1'))).toEqual([
      'stop accepted',
      'open accepted',
      'c9 accepted',
      '1 void paused',
    ]);
    expect(story.ring.primal.campaigns.get('c').books.facts.changes.size).toBe(LIMITS.changes);
  });

  it('adjustments go on, and push out no other id', () => {
    const story = after((id) => adjust(id, 1));
    expect(story.when(adjust('c9', 1), budget('early', 5), adjust('more', 1))).toEqual([
      'c9 accepted',
      'early rejected conflict',
      'more accepted',
    ]);
    expect(story.balance().spent).toBe(LIMITS.changes + 2);
  });
});

it('carries 2,000 bids a second with no loss notices through its timeout, in a few hundred bytes each', () => {
  const story = given({
    feedback: 'auction',
    actions: undefined,
    resources: { usd: { budget: 1e9, maxCost: 1, decimals: 2 } },
    horizon: { rounds: 1e9 },
    outcomeTimeout: '1m',
    rememberCount: 20_000,
  });
  const [bids, refused] = [2_000 * 70, []];
  for (let index = 0; index < bids; index++) {
    const [answer] = story.when(request(`${index}`, { reward: 1, at: Math.floor(index / 2) / 60_000 }));
    if (!answer.includes('chosen')) refused.push(answer);
  }
  expect(refused).toEqual([]);
  story.when(paid('30000', 0.5), outcome('30001', { won: false }));
  expect(story.balance()).toEqual({ spent: 0.5, held: 2_000 * 60 - 2, overrun: 0 });
  const { ledger, dual } = story.ring;
  expect(serialize([ledger.save(), dual.save()]).length / bids).toBeLessThan(250);
});

it('keeps no more of a round that waits for its reward with 1,000 actions than with 2', () => {
  const growthWith = (count) => {
    const actions = Array.from({ length: count }, (_, index) => `action ${index}`);
    const story = given({ actions, resources: { usd: { budget: 1e6, maxCost: 1 } } });
    const size = () => serialize(story.ring.dual.save()).length;
    const before = size();
    for (let index = 0; index < 100; index++) story.when(request(`${index}`), paid(`${index}`, 0.5));
    return size() - before;
  };
  expect(growthWith(1_000)).toBeLessThan(1.1 * growthWith(2));
});

describe('a revision', () => {
  const answerTo = (changes) => {
    const story = given({ actions: ['a', 'b'] });
    story.when(revise('c1', changes));
    return story.answers[0].detail;
  };

  it.each([
    [{ actions: { a: null } }, /^actions.a: null does not remove it; .*retired: true/],
    [{ actions: { a: null, c: {} } }, /^actions.a: null does not remove it; .*retired: true/],
    [{ actions: ['a'] }, /^actions: adds nothing and omits "b"/],
    [{ actions: [] }, /^actions: adds nothing and omits "a"/],
    [{ resources: { usd: {} } }, /^resources.usd: is empty/],
    [{ horizon: {} }, /^horizon: is empty/],
  ])('of %j is rejected', (changes, detail) => {
    expect(answerTo(changes)).toMatch(detail);
  });

  it.each([[['c']], [['a', 'b']], [{ a: {}, c: null }]])('may add actions, or state them all again: %j', (actions) => {
    expect(answerTo({ actions })).toBeNull();
  });
});
