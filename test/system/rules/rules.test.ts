import { LIMITS } from '@paceline/campaign';
import { Loop } from '@paceline/engine';
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import { command, postingFrames, priceFrames } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { adjust, budget, given, outcome, paid, request, revise, tick } from './story.ts';

describe('granting', () => {
  it('counts open holds, and falls back to the next action that fits', () => {
    const story = given({ actions: { a: {}, b: { maxCost: { usd: 1 } } } });
    expect(story.when(...['1', '2', '3', '4', '5'].map((id) => request(id)))).toEqual([
      '1 a chosen',
      '2 a chosen',
      '3 a chosen',
      '4 b held',
      '5 void held',
    ]);
    expect(story.balance()).toEqual({ spent: 0, held: 10, overrun: 0 });
  });

  it('keeps the order of actions through revisions, whatever their names', () => {
    const story = given({ actions: [20, 'a', 10] });
    expect(
      story.when(revise('c1', { actions: [7, 5, 10] }), revise('c2', { actions: ['__proto__'] }), budget('c3', 20)),
    ).toEqual(['c1 accepted', 'c2 rejected bad-settings', 'c3 accepted']);
    expect(story.when(request('1'))).toEqual(['1 20 chosen']);
    expect(story.entries[0].choice.candidates.map(({ action }) => action)).toEqual(['20', 'a', '10', '7', '5']);
  });

  it('holds only what a request narrows itself to', () => {
    const story = given({ actions: ['a', 'b'] });
    story.when(
      request('1', { actions: [{ action: 'b', maxCost: { usd: '0.5' } }] }),
      request('2', { maxCost: { usd: '1' } }),
    );
    expect(story.answers.map(({ action, held }) => [action, held.usd])).toEqual([
      ['b', '0.5'],
      ['a', '1'],
    ]);
  });

  it('caps a bid by what is left, and charges the price paid', () => {
    const story = given({
      feedback: 'auction',
      actions: undefined,
      resources: { usd: { budget: 4, maxCost: 3, decimals: 2 } },
    });
    const bids = story.when(...['1', '2', '3'].map((id) => request(id, { reward: 1 })));
    expect(bids).toEqual(['1 take chosen 3', '2 take chosen 1', '3 void held']);
    story.when(paid('1', 1.25), outcome('2', { won: false }));
    expect(story.balance()).toEqual({ spent: 1.25, held: 0, overrun: 0 });
  });

  it('stops for good only under the paper preset', () => {
    const options = [{ action: 'a', reward: 1, cost: { usd: '0.01' }, mean: null }];
    const after = (preset) =>
      given({ feedback: 'upfront', preset }).when(adjust('c1', 8), budget('c2', 100), request('1', { options })).at(-1);
    expect([after('paper'), after('asap')]).toEqual(['1 void stopped', '1 a chosen']);
  });
});

it('starts the timeout of a hold from the first time that the campaign hears', () => {
  const story = given({}, null);
  story.when(request('1'), outcome('1', { reward: 1, at: 100 }), tick(109));
  expect(story.balance()).toEqual({ spent: 0, held: 3, overrun: 0 });
  story.when(tick(110));
  expect(story.balance()).toEqual({ spent: 3, held: 0, overrun: 0 });
});

describe('an overrun', () => {
  it('is what a cost above its hold puts past the budget, until a refund', () => {
    const story = given();
    story.when(request('1'), request('2'), paid('1', 9), paid('2', 3));
    expect(story.balance().overrun).toBe(2);
    story.when(adjust('c1', -1.5));
    expect(story.balance().overrun).toBe(0.5);
  });

  it('is not what a lowered budget leaves behind', () => {
    const story = given();
    story.when(request('1'), request('2'), paid('1', 3), budget('c1', 1), paid('2', 2));
    expect(story.balance()).toEqual({ spent: 5, held: 0, overrun: 0 });
  });
});

it("takes a refund of a hold that the refund's own time charges", () => {
  const story = given();
  expect(story.when(request('1'), { ...adjust('c1', -3), at: 30 })).toEqual(['1 a chosen', 'c1 accepted']);
  expect(story.balance()).toEqual({ spent: 0, held: 0, overrun: 0 });
});

describe('ids', () => {
  it('of requests with no time are as young as the latest command', () => {
    const story = given();
    story.when({ ...adjust('c1', 1), at: 120 }, request('1'), request('1', { at: 121 }));
    expect(story.answers.map(({ round }) => round)).toEqual([null, 1, 1]);
  });

  it('give a repeated request the same decision, even after actions are added', () => {
    const story = given();
    story.when(
      request('1'),
      revise('c1', { actions: ['b'] }),
      request('1', { at: 5 }),
      request('1', { maxCost: { usd: '1' } }),
    );
    expect(story.answers[2]).toEqual(story.answers[0]);
    expect(story.answers[3].code).toBe('conflict');
  });

  it('are forgotten in time, with the amount of a later cost on record', () => {
    const story = given();
    expect(story.when(request('1'), paid('1', 2, { at: 35 * 1440 }))).toEqual([
      '1 a chosen',
      '1 rejected unknown-request',
    ]);
    expect(story.answers[1].detail).toContain('{"usd":"2"}');
    expect(story.balance()).toEqual({ spent: 3, held: 0, overrun: 0 });
  });

  it('of open holds outlast the count', () => {
    const story = given({ rememberCount: 1 });
    expect(story.when(request('1'), request('2'), paid('1', 1))).toHaveLength(2);
    expect(story.balance()).toEqual({ spent: 1, held: 3, overrun: 0 });
  });

  it('of a refused refund keep their answer', () => {
    expect(given().when(adjust('c1', -1), adjust('c2', 5), adjust('c1', -1))).toEqual([
      'c1 rejected refund-above-spend',
      'c2 accepted',
      'c1 rejected refund-above-spend',
    ]);
  });

  it('of a closed campaign shrink to a tombstone, which a retried open does not revive', () => {
    const story = given();
    story.when(request('1'), { type: 'close', id: 'c1' }, tick(90 * 1440 - 1));
    expect(story.when(adjust('c2', 1), tick(90 * 1440))).toEqual(['c2 accepted']);
    expect([story.ring.primal, story.ring.ledger, story.ring.dual].map(({ campaigns }) => campaigns.size)).toEqual([
      0, 0, 0,
    ]);
    expect(story.when(story.open, { ...story.open, id: 'again' }, request('2'))).toEqual([
      'open accepted',
      'again rejected campaign-closed',
      '2 rejected campaign-closed',
    ]);
    expect(story.entries.map(({ type }) => type)).toEqual(['CommandRejected', 'CommandRejected']);
  });
});

describe('a bad command', () => {
  const many = Array.from({ length: LIMITS.options + 1 }, (_, index) => ({ action: `${index}`, maxCost: {} }));
  it.each([
    ['bad-id', request('')],
    ['bad-id', request('\ud800')],
    ['bad-id', request('a\ufffd')],
    ['bad-time', request('2', { at: 400 * 1440 })],
    ['bad-amount', paid('1', '-0.001')],
    ['bad-amount', paid('1', '45035996273704.95')],
    ['bad-reward', outcome('1', { reward: NaN })],
    ['bad-action', request('2', { actions: [{ action: 'z', maxCost: {} }] })],
    ['bad-settings', revise('c1', { maxReward: 2 })],
    ['above-max-cost', request('2', { actions: [{ action: 'a', maxCost: { usd: '4' } }] })],
    ['missing-field', outcome('1', {})],
    ['unexpected-field', request('2', { reward: 1 })],
    ['unknown-resource', outcome('1', { cost: { eur: '1' } })],
    ['unknown-request', paid('9', 1)],
    ['wrong-action', paid('1', 1, { action: 'b' })],
    ['too-large', request('2', { actions: many })],
    ['too-large', request('2', { note: 'x'.repeat(LIMITS.commandBytes) })],
    ['campaign-exists', { type: 'open', id: 'c1', settings: '{}' }],
  ])('is answered with %s, and does not even move the clock (%#)', (code, bad) => {
    const story = given();
    story.when(request('1'));
    expect(story.when({ at: 30, ...bad })).toEqual([`${bad.id} rejected ${code}`]);
    const entries = story.entries.filter(({ type }) => !type.includes('Missed'));
    expect([entries.length, story.balance()]).toEqual([1, { spent: 0, held: 3, overrun: 0 }]);
    expect(story.entries.length).toBe(bad.cost ? 3 : 1);
  });

  it('on the wrong partition says how to fix the producer', () => {
    const { answer } = new Loop({ place: { partition: 0, partitions: 1_000 } }).send(
      command('request', 'abc', { id: 'r' }),
    );
    expect(answer).toMatchObject({ code: 'wrong-partition', detail: expect.stringContaining('murmur2_random') });
  });

  it('cannot correct a timeout that was already refunded', () => {
    expect(given().when(request('1'), tick(11), adjust('c1', -3), paid('1', 1)).at(-1)).toBe(
      '1 rejected refund-above-spend',
    );
  });
});

it('refuses holds past the limit, and times them all out in events of a bounded size', () => {
  const story = given({
    feedback: 'full',
    actions: [...'abcdefghijklmno'],
    resources: { usd: { budget: 1e6, maxCost: 1, decimals: 2 } },
  });
  for (let index = 0; index < LIMITS.openHolds; index++) story.when(request(`${index}`));
  expect(story.when(request('one more'))).toEqual(['one more void held']);

  const { primal, ledger, dual } = story.ring;
  for (const each of [command('tick', 'c', { time: Date.UTC(2026, 5, 2) }), command('pause', 'c', { id: 'c1' })]) {
    const posting = ledger.step(primal.step({ asked: 1, timestamp: null, oversized: false, command: each }));
    for (const [frames, event] of [
      [postingFrames, posting],
      [priceFrames, dual.step(posting)],
    ]) {
      expect(
        frames.write(1, { sequence: 0, checksum: 0 }, [{ offset: 0, asked: 2, event }])[0].value.length,
      ).toBeLessThan(MAX_RECORD_BYTES);
    }
  }
  expect(story.balance()).toEqual({ spent: LIMITS.openHolds, held: 0, overrun: 0 });
});
