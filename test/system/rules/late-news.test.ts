/** Outcomes that come late, again, or after their request is forgotten. */
import { nextDeadline } from '@paceline/engine';
import { CHECKPOINT } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { given, outcome, paid, request, revise, tick } from './story.ts';

const auction = (keys = {}) => given({ feedback: 'auction', actions: undefined, ...keys });
const bid = (id, at?) => request(id, { reward: 1, at });

describe('an id is known', () => {
  it('for as long as its hold may be open, so a slow cost and its repeat are both taken', () => {
    const story = given({ outcomeTimeout: '24h' });
    story.when(request('1'), tick(180));
    expect(
      story.when(paid('1', 1.25, { at: 360 }), paid('1', 1.25, { at: 361 }), outcome('1', { reward: 1, at: 362 })),
    ).toEqual([]);
    expect(story.entries).toMatchObject([{ settlement: { cost: [125], late: false } }, { reward: 1 }]);
  });

  it('from its latest news, of which a repeat is none', () => {
    const rewardAt = (at) =>
      given().when(request('1'), paid('1', 1, { at: 50 }), paid('1', 1, { at: 100 }), outcome('1', { reward: 1, at }));
    expect([rewardAt(109), rewardAt(110)]).toEqual([['1 a chosen'], ['1 a chosen', '1 rejected unknown-request']]);
  });

  it('no longer for a later revision, whether or not a checkpoint came first', () => {
    const spent = (...between) => {
      const story = auction();
      story.when(bid('1', 0), paid('1', 1, { at: 1 }), tick(100));
      for (const each of between) story.ring.send(each);
      story.when(revise('r', { rememberFor: '10h' }), paid('1', 1, { at: 101 }));
      return story.balance().spent;
    };
    expect([spent(), spent(CHECKPOINT)]).toEqual([2, 2]);
  });

  it('when the ledger expects, so that it sends no ticks in vain', () => {
    const story = given();
    story.when(request('1'), paid('1', 1, { at: 50 }));
    expect(nextDeadline(story.ring.ledger.campaigns.get('c'))).toBe(Date.UTC(2026, 5, 1, 0, 110));
  });

  it('after a hold that outlasted the count has settled', () => {
    const story = given({ rememberCount: 1 });
    story.when(request('1'), request('2'), paid('1', 1));
    expect(story.when(paid('1', 1), paid('1', 2))).toEqual(['1 rejected conflict']);
    expect(story.balance().spent).toBe(1);
  });
});

describe('a cost for a forgotten id', () => {
  it('is booked once where holds are released', () => {
    const story = auction();
    story.when(bid('1', 0));
    expect(story.when(paid('1', 2, { at: 70 }), paid('1', 2, { at: 71 }), paid('1', 1, { at: 72 }))).toEqual([
      '1 rejected conflict',
    ]);
    expect(story.entries.map(({ type }) => type)).toEqual(['HoldsExpired', 'CostUnmatched', 'CommandRejected']);
    expect(story.balance()).toEqual({ spent: 2, held: 0, overrun: 0 });
  });

  it('is not booked again if it was settled before the count pushed its request out', () => {
    const story = auction({ rememberCount: 2 });
    story.when(bid('1'), paid('1', 2), bid('2'), bid('3'));
    expect(story.when(paid('1', 2))).toEqual([]);
    expect(story.balance().spent).toBe(2);
  });

  it('can overrun the budget, and then nothing more is granted', () => {
    const story = auction();
    expect(story.when(paid('a', 6), paid('b', 6), bid('1'))).toEqual(['1 void budget']);
    expect(story.balance()).toEqual({ spent: 12, held: 0, overrun: 2 });
  });

  it.each([
    ['holds are charged', { onTimeout: 'charge' }, paid('9', 1)],
    ['nothing is ever held', { feedback: 'upfront', onTimeout: 'release' }, paid('9', 1)],
    ['it is zero', {}, paid('9', 0)],
    ['it is a lost auction', {}, outcome('9', { won: false })],
  ])('is rejected where %s', (_, keys, late) => {
    expect(auction(keys).when(late)).toEqual(['9 rejected unknown-request']);
  });
});
