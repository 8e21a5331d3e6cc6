/** An outcome that says what was done instead of what was granted. */
import { describe, expect, it } from 'vitest';
import { auditOf, campaign, cells } from '../audit/stories.ts';
import { given, outcome, paid, request, tick } from './story.ts';

const actions = { big: {}, small: { maxCost: { usd: 1 } } };
const pause = { type: 'pause', id: 'pause' };
const used = (story, cap) => Object.fromEntries(story.ring.ledger.campaigns.get('c').caps.windows.get(cap).accounts);

describe('an action that was taken instead', () => {
  it('settles the hold of the granted one, once', () => {
    const story = given({ actions });
    const failover = paid('1', 0.5, { taken: 'small' });
    expect(story.when(request('1'), failover, failover)).toEqual(['1 big chosen']);
    expect(story.balance()).toEqual({ spent: 0.5, held: 0, overrun: 0 });
  });

  it('is booked after a void, though nothing was held', () => {
    const story = given({ actions });
    const answers = story.when(pause, request('1'), paid('1', 1), paid('1', 1, { taken: 'small' }));
    expect(answers).toEqual(['pause accepted', '1 void paused', '1 rejected wrong-action']);
    expect(story.balance()).toEqual({ spent: 1, held: 0, overrun: 0 });
  });

  it('may be void, which frees the hold and can cost nothing', () => {
    const story = given({ actions });
    const answers = story.when(request('1'), paid('1', 1, { taken: 'void' }), outcome('1', { taken: 'void' }));
    expect(answers).toEqual(['1 big chosen', '1 rejected wrong-action']);
    expect(story.balance()).toEqual({ spent: 0, held: 0, overrun: 0 });
  });

  it('cannot be changed, or named after the cost', () => {
    const story = given({ actions });
    story.when(request('1'), request('2'), outcome('1', { taken: 'small' }), paid('2', 1));
    expect(story.when(paid('1', 1, { taken: 'big' }), outcome('2', { taken: 'small' }))).toEqual([
      '1 rejected conflict',
      '2 rejected conflict',
    ]);
  });

  it('is refused if it is unknown, and with upfront feedback', () => {
    const codeOf = (keys, taken) => given({ actions, ...keys }).when(paid('1', 1, { taken }))[0];
    expect([codeOf({}, 'huge'), codeOf({ feedback: 'upfront' }, 'small')]).toEqual([
      '1 rejected bad-action',
      '1 rejected unexpected-field',
    ]);
  });

  it('counts against its own caps, though it is named before its cost and the hold was charged', () => {
    const caps = { each: { resource: 'usd', by: ['team', 'action'], max: 5 }, calls: { by: 'team', max: 5 } };
    const story = given({ actions, caps });
    story.when(request('1', { context: { team: 'x' } }), outcome('1', { taken: 'small' }), tick(20));
    expect(used(story, 'each')).toEqual({ '["x","big"]': [300, 0] });
    story.when(
      paid('1', 0.5, { at: 21 }),
      pause,
      request('2', { context: { team: 'y' } }),
      paid('2', 1, { taken: 'big' }),
    );
    expect(used(story, 'each')).toEqual({ '["x","small"]': [50, 0], '["y","big"]': [100, 0] });
    expect(used(story, 'calls')).toEqual({ x: [1, 0], y: [1, 0] });
  });

  it("is in the audit, in its request's window", async () => {
    const caps = { hourly: { resource: 'usd', by: 'action', per: 'hour', max: 5 } };
    const c = campaign('c', { feedback: 'bandit', actions, caps });
    const db = await auditOf([
      c.open,
      c.request('1', 58),
      c.pause('pause', 58),
      c.request('2', 59),
      c.request('3', 61),
      c.outcome('1', 62, { taken: 'small', cost: { usd: '0.5' }, reward: 2 }),
      c.outcome('2', 62, { taken: 'small', cost: { usd: '1' }, reward: 3 }),
    ]);
    expect(cells(db, 'select action, taken_action, reward from decisions order by round')).toEqual([
      ['big', 'small', 2],
      ['void', 'small', 3],
      ['void', null, 0],
    ]);
    expect(cells(db, 'select key, window_start, spent, held from caps where spent + held > 0')).toEqual([
      ['small', '2026-06-01T00:00:00.000Z', 1.5, 0],
    ]);
    expect(cells(db, 'select kind, sum(amount) from spend group by 1')).toEqual([['settle', 1.5]]);
    expect(cells(db, 'select * from holds')).toEqual([]);
  });
});
