/** The action that is granted in place of void, and what is kept back for it. */
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { given, paid, request, revise } from './story.ts';

const actions = { big: {}, small: { maxCost: { usd: 0.5 } } };
const option = (action, reward, usd) => ({ action, reward, cost: { usd: `${usd}` }, mean: null });
const worthless = (id) => request(id, { options: [option('big', 0, 2), option('small', 0, 0.5)] });
const upfront = (keys = {}) => given({ feedback: 'upfront', actions, fallback: 'small', ...keys });

describe('a fallback', () => {
  it('is granted where nothing is worth its price, unless the request leaves it out', () => {
    const options = [option('big', 0, 2)];
    const answers = upfront().when(request('1', { options: [option('small', 0, 0.5)] }), request('2', { options }));
    expect(answers).toEqual(['1 small chosen', '2 void declined']);
  });

  it('passes maxAhead, but not a pause, a closed slot or the budget', () => {
    expect(upfront({ maxAhead: '0%' }).when(worthless('1'))).toEqual(['1 small ahead']);
    expect(upfront().when({ type: 'pause', id: 'p' }, worthless('1'))[1]).toBe('1 void paused');
    expect(upfront({ plan: { weights: [0, 1] } }).when(worthless('1'))).toEqual(['1 void closed-slot']);
    expect(upfront({ resources: { usd: { budget: 0.4, maxCost: 3 } } }).when(worthless('1'))).toEqual([
      '1 void budget',
    ]);
  });

  it('keeps enough back for the rounds that are left', () => {
    const story = given({
      preset: 'paper',
      feedback: 'upfront',
      actions,
      fallback: 'small',
      horizon: { rounds: 16 },
      resources: { usd: { budget: 10, maxCost: 2.5, decimals: 2 } },
    });
    const offer = (id) => request(id, { options: [option('big', 1, 2.5), option('small', 0.1, 0.5)] });
    expect(story.when(offer('1'))).toEqual(['1 big chosen']);
    expect(story.when(offer('2'))[0]).toMatch(/^2 small/);
    expect(story.entries[0].keptBack).toEqual([700]);
  });

  it('is set, changed and removed by revision, and cannot be retired', () => {
    const story = upfront({ fallback: undefined });
    const offer = (id) => request(id, { options: [option('small', 0, 0.5)] });
    expect(
      story.when(
        revise('a', { fallback: null }),
        revise('b', { fallback: 'huge' }),
        revise('c', { fallback: 'small' }),
        offer('1'),
        revise('d', { actions: { small: { retired: true } } }),
        revise('e', { fallback: null }),
        offer('2'),
      ),
    ).toEqual([
      'a rejected bad-settings',
      'b rejected bad-settings',
      'c accepted',
      '1 small chosen',
      'd rejected bad-settings',
      'e accepted',
      '2 void declined',
    ]);
  });
});

describe('no request is void while the budget could serve them all', () => {
  const USUAL = { large: 0.02, medium: 0.0005, small: 0.00003 };
  const month = { start: '2026-06-01 00:00', every: 'month', expectedRounds: 3_000 };
  const models = { large: {}, medium: { maxCost: { usd: 0.007 } }, small: { maxCost: { usd: 0.0002 } } };

  /** Each burst of requests is decided before any of its outcomes comes. */
  function voids(budget, bursts, keys = {}) {
    const resources = { usd: { budget, maxCost: 0.1 } };
    const story = given({ preset: 'adaptive', actions: models, fallback: 'small', resources, horizon: month, ...keys });
    const random = randomFrom(1, 'costs');
    let [count, refused] = [0, 0];
    for (const [at, size] of bursts) {
      const context = { team: random.chance(0.3) ? 'poor' : 'rich' };
      story.when(...Array.from({ length: size }, () => request(`${++count}`, { at, context })));
      const granted = story.answers.filter(({ action }) => action !== 'void');
      refused += size - granted.length;
      const outcomeOf = ({ id, action }) =>
        paid(id, (USUAL[action] * 2 * random.next()).toFixed(6), {
          at,
          reward: Number(random.chance(action === 'small' ? 0.3 : 0.6)),
        });
      story.when(...granted.map(outcomeOf));
    }
    return refused;
  }
  const steady = (count) => Array.from({ length: count }, (_, index) => [(index * 43_200) / count, 1]);

  it('on a new campaign', () => {
    const seeds = [1, 2, 3, 4, 5];
    expect(seeds.map((seed) => voids(1, steady(3_000).slice(0, 20), { seed }))).toEqual([0, 0, 0, 0, 0]);
    expect(seeds.some((seed) => voids(1, steady(3_000).slice(0, 20), { seed, fallback: undefined }) > 0)).toBe(true);
  });

  it('in a burst on the first day, with no outcome until it is over', () => {
    const bursts = [...steady(3_000).slice(0, 50), [800, 2_000]];
    expect(voids(1, bursts)).toBe(0);
    expect(voids(1, bursts, { fallback: undefined })).toBeGreaterThan(500);
  });

  it('to the end of a tight month, with twice the traffic that was expected', () => {
    expect(voids(0.25, steady(6_000))).toBe(0);
  });

  it("to the end of a paced key's small share", () => {
    const caps = { team: { resource: 'usd', by: 'team', max: 0.05, overrides: { rich: 1 }, pace: true } };
    expect(voids(1, steady(3_000), { caps })).toBe(0);
  });
});
