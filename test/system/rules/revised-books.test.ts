/** Revisions that reach what is already on the books: holds, remembered rounds, bills, past periods and learners. */
import { deserialize, serialize } from 'node:v8';
import { Loop } from '@paceline/engine';
import { describe, expect, it } from 'vitest';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { insertRevision, revisedTrafficOf } from '../../support/revised-traffic.ts';
import { adjust, given, outcome, paid, request, revise, tick } from './story.ts';

const SEEDS = Number(process.env.REVISION_SEEDS ?? 30);
const DAY = 1_440;
const GB = { resources: { gb: { budget: 5, maxCost: 2, decimals: 0 } } };
const at = (minute, command) => ({ ...command, at: minute });
const accounts = ({ ring }) => ring.ledger.campaigns.get('c').books.accounts.map(({ spent, held }) => [spent, held]);
const refusalOf = (story, changes, minute = 0) => (
  story.when(at(minute, revise('v', changes))),
  story.answers[0].detail
);

describe('a resource that is added', () => {
  it('limits later grants, and takes the costs of earlier ones, which held none of it', () => {
    const story = given({ resources: { usd: { budget: 100, maxCost: 3, decimals: 2 } }, rememberFor: '30m' });
    story.when(request('charged'), request('billed'), paid('billed', 1), at(40, request('open')));
    const before = story.answers.at(-1);
    expect(story.when(revise('v', GB), request('a'), request('b'), request('c'), request('open'))).toEqual([
      ...['v accepted', 'a a chosen', 'b a chosen', 'c void held', 'open a chosen'],
    ]);
    expect([story.answers[1].held, story.answers[4]]).toEqual([{ usd: '3', gb: '2' }, before]);
    const both = { cost: { usd: '1', gb: '1' } };
    expect(
      story.when(outcome('open', both), outcome('charged', both), paid('billed', 1), outcome('billed', both)),
    ).toEqual(['billed rejected conflict']);
    expect(accounts(story)).toEqual([
      [300, 600],
      [2, 4],
    ]);
  });

  it('leaves a repeat a repeat, and makes a conflict of one that names it', () => {
    const story = given({ feedback: 'full' });
    const options = (cost) => ({ options: [{ action: 'a', reward: 1, cost, mean: null }] });
    const narrowed = { maxCost: { usd: '2' }, actions: [{ action: 'a', maxCost: { usd: '1' } }] };
    const commands = [request('r', narrowed), outcome('r', options({ usd: '1' })), adjust('x', 1)];
    const answers = story.when(...commands);
    story.when(revise('v', GB));
    expect([story.when(...commands), story.entries]).toEqual([answers, []]);
    const other = [
      request('r', { ...narrowed, maxCost: { usd: '2', gb: '0' } }),
      outcome('r', options({ usd: '1', gb: '1' })),
      adjust('x', 1, { cost: { usd: '1', gb: '1' } }),
    ];
    expect(story.when(...other)).toEqual(['r rejected conflict', 'r rejected conflict', 'x rejected conflict']);
  });

  it('changes no answer while it is ample and no command names it', () => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const random = randomFrom(seed, 'ample');
      const feedback = random.pick(['upfront', 'full', 'bandit']);
      const actions = ['a', 'b', 'c'];
      const commands = limitedTrafficOf(random, 'c', 150, { preset: 'asap', maxAhead: undefined, feedback, actions });
      const answersWith = (changes, place) => {
        const [loop, all] = [new Loop(), [...commands]];
        insertRevision(all, place, 'more', changes);
        return all
          .map((each) => loop.send(each).answer)
          .map((each) => each && [each.action, each.reason, each.code, each.held.usd]);
      };
      const place = 1 + random.below(100);
      expect(answersWith({ resources: { gb: { budget: 1e6, maxCost: 1 } } }, place), `seed ${seed}`).toEqual(
        answersWith({ labels: { a: 'b' } }, place),
      );
    }
  });
});

describe('onTimeout', () => {
  const counted = { caps: { calls: { max: 2 } }, rememberFor: '30m' };

  it('applies to open holds, and a hold that timed out before keeps its fate and its count', () => {
    for (const [from, to] of [
      ['charge', 'release'],
      ['release', 'charge'],
    ]) {
      const story = given({ ...counted, onTimeout: from });
      story.when(request('early'), at(9, request('late', { maxCost: { usd: '2' } })));
      story.when(at(11, revise('v', { onTimeout: to })), tick(20));
      expect(story.balance().spent).toBe(from === 'charge' ? 3 : 2);
      story.when(paid('early', 1), paid('late', 1));
      const { accounts: keys } = story.ring.ledger.campaigns.get('c').caps.windows.get('calls');
      expect([story.balance().spent, keys.get('')]).toEqual([2, [2, 0]]);
    }
  });

  it('still books the cost of a hold that was released and forgotten, for 35 days or by its date', () => {
    const story = given({ onTimeout: 'release', rememberFor: '30m' });
    story.when(request('a'), request('b'), request('c'), tick(60), at(61, revise('v', { onTimeout: 'charge' })));
    expect(story.when(at(DAY, paid('a', 1)), at(DAY, paid('d', 1, { of: 70 })))).toEqual([
      'd rejected unknown-request',
    ]);
    const late = [paid('b', 2, { of: 0 }), paid('c', 4)].map((each) => at(36 * DAY, each));
    expect([story.when(...late), story.balance().spent]).toEqual([['c rejected unknown-request'], 3]);
  });
});

describe('a start', () => {
  const horizon = { start: '2026-06-02', every: 'day', expectedRounds: 10 };
  const start = (text) => ({ horizon: { start: text } });

  it('moves either way until it has come, and the periods with it', () => {
    const story = given({ horizon });
    expect(story.when(revise('later', start('2026-06-03')), at(DAY, request('a')))).toEqual([
      'later accepted',
      'a void not-started',
    ]);
    expect(story.ring.ledger.campaigns.get('c').books.plan.edges[0]).toBe(Date.UTC(2026, 5, 3));
    expect(refusalOf(story, start('2026-06-01'), DAY)).toContain('the first period would already be over');
    expect(story.when(at(DAY + 90, revise('now', start('2026-06-02 01:00'))), request('b'))).toEqual([
      'now accepted',
      'b a chosen',
    ]);
    expect(refusalOf(story, start('2026-06-09'), DAY + 91)).toBe(
      'horizon.start: has come, and so cannot be revised; pause the campaign instead',
    );
    const renews = (minute) => (story.when(tick(minute)), story.entries.some(({ type }) => type === 'PeriodBegan'));
    expect([renews(2 * DAY + 59), renews(2 * DAY + 60)]).toEqual([false, true]);
  });

  it('stays, and so does the plan, when only expectedRounds changes', () => {
    const story = given({ horizon });
    story.when(at(DAY + 90, revise('v', { horizon: { expectedRounds: 500 } })));
    expect(story.entries.at(-1)).toMatchObject({ replans: false, settings: { horizon: { rounds: 500 } } });
  });
});

it('forgets by a new rememberCount', () => {
  const story = given({ feedback: 'upfront', lag: 0 });
  const offer = (id) => request(id, { options: [{ action: 'a', reward: 1, cost: { usd: '1' }, mean: null }] });
  story.when(...['a', 'b', 'c', 'd'].map(offer), revise('v', { rememberCount: 1 }), offer('e'), offer('d'), offer('a'));
  expect(story.answers.slice(-2).map(({ round }) => round)).toEqual([4, 6]);
});

it.each([
  [{ lag: 3 }, 'lag: cannot be revised; open a new campaign to change it'],
  [{ rollover: 'all' }, 'rollover: cannot be revised; open a new campaign to change it'],
  [{ horizon: { every: 4 } }, 'horizon.every: cannot be revised; open a new campaign to change it'],
  [
    { resources: { usd: { decimals: 3 } } },
    'resources.usd.decimals: cannot be revised; open a new campaign to change it',
  ],
  [{ resources: { usdd: { budget: 3 } } }, 'a new one needs its budget and maxCost; did you mean "usd"?'],
  [{ resources: { 7: GB.resources.gb } }, 'cannot be named by a number'],
  [{ ...GB, thisPeriodOnly: true }, 'cannot be added for one period only'],
  [{ onTimeout: 'release', thisPeriodOnly: true }, 'onTimeout: cannot change for one period only'],
  [{ horizon: { expectedRounds: 4 } }, 'has both rounds and a clock'],
  [{ horizon: { evry: 4 } }, 'unknown key; use one of rounds, start, end, expectedRounds'],
])('says why it refuses %j', (changes, words) => {
  expect(refusalOf(given({ horizon: { every: 100 } }), changes)).toContain(words);
});

it('gives the same postings and prices from a snapshot at any point', () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = randomFrom(seed, 'snapshots');
    const whole = new Loop();
    let restored = new Loop();
    for (const [index, each] of revisedTrafficOf(random, 'c', 150, { lag: 200 }).entries()) {
      expect(restored.send(each), `seed ${seed}, command ${index}`).toEqual(whole.send(each));
      if (each.type !== 'revise' && random.chance(0.9)) continue;
      const { primal, ledger, dual } = restored;
      restored = new Loop({
        saved: deserialize(serialize({ primal: primal.save(), ledger: ledger.save(), dual: dual.save() })),
      });
    }
  }
});
