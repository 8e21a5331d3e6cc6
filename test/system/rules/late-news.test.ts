/** Outcomes that come late, again, or after their request is forgotten. */
import { nextDeadline } from '@paceline/engine';
import { describe, expect, it } from 'vitest';
import { given, outcome, paid, request, tick } from './story.ts';

const auction = (keys = {}) => given({ feedback: 'auction', actions: undefined, rememberFor: '1h', ...keys });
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
      given({ rememberFor: '1h' }).when(
        request('1'),
        paid('1', 1, { at: 50 }),
        paid('1', 1, { at: 100 }),
        outcome('1', { reward: 1, at }),
      );
    expect([rewardAt(109), rewardAt(110)]).toEqual([['1 a chosen'], ['1 a chosen', '1 rejected unknown-request']]);
  });

  it('for a day, unless the campaign says otherwise', () => {
    const retriedAt = (at) => {
      const story = given();
      story.when(request('1'), request('1', { at }));
      return story.answers[1].round;
    };
    expect([retriedAt(1439), retriedAt(1440)]).toEqual([1, 2]);
  });

  it('however many void requests follow it', () => {
    const story = given({ rememberCount: 3, caps: { once: { by: 'user', max: 1 } } });
    const ask = (id) => request(id, { context: { user: 'u' } });
    story.when(ask('1'), paid('1', 1), ...Array.from({ length: 50 }, (_, k) => ask(`void-${k}`)));
    story.when(ask('1'), ask('void-0'), ask('void-49'));
    expect(story.answers.map(({ round }) => round)).toEqual([1, 52, 51]);
    expect(story.when(outcome('1', { reward: 1 }))).toEqual([]);
  });

  it("through an outage, which shows in that the ledger's ticks are missing", () => {
    const story = given({ clock: 'broker' });
    const campaign = story.ring.ledger.campaigns.get('c');
    const minutesOf = (time) => (time - Date.UTC(2026, 5, 1)) / 60_000;
    story.when(request('1', { at: 0 }), paid('1', 1, { at: 1 }), request('1', { at: 5000 }), tick(5000));
    expect(story.answers[1]).toEqual(story.answers[0]);
    while (campaign.rounds.knowsIds) story.when(tick(minutesOf(nextDeadline(campaign))));
    expect(minutesOf(campaign.books.clock)).toBe(5000 + 1440);
  });

  it('after a hold that outlasted the count has settled', () => {
    const story = given({ rememberCount: 1 });
    story.when(request('1'), request('2'), request('3'), request('4'), paid('1', 1));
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
    expect(story.entries.map(({ type }) => type)).toEqual([
      'HoldsExpired',
      'CostUnmatched',
      'CommandRejected',
      'CostMissed',
      'MissedCostsTold',
    ]);
    expect(story.balance()).toEqual({ spent: 2, held: 0, overrun: 0 });
  });

  it('is not booked again if it was settled before the count pushed its request out', () => {
    const story = auction({ rememberCount: 2 });
    story.when(bid('1'), paid('1', 2), ...[...'234567'].flatMap((id) => [bid(id), outcome(id, { won: false })]));
    expect(story.when(outcome('1', { reward: 1 }))).toEqual(['1 rejected unknown-request']);
    expect(story.when(paid('1', 2))).toEqual([]);
    expect(story.balance().spent).toBe(2);
  });

  it('is not booked again for 35 days, and a repeat after that is told of', () => {
    const story = auction();
    story.when(bid('1', 0), paid('1', 2, { at: 1 }), tick(100), paid('1', 2, { at: 34 * 1440 }));
    expect(story.balance().spent).toBe(2);
    story.when(tick(36 * 1440), paid('1', 2));
    expect(story.entries.at(-1)).toMatchObject({ type: 'MissedCostsTold', unsure: { count: 1, amounts: [200] } });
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
