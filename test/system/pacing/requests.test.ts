/** What a request or its outcome says beyond its options, and what the default preset makes of it. */
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { prompts, route } from './prompts.ts';
import { ads, DAY, MIDNIGHT } from './worlds.ts';

const MINUTE = 60_000;

function opened(keys) {
  const loop = new Loop();
  const send = (type, fields) => loop.send(command(type, 'c', fields));
  const document = { feedback: 'auction', maxReward: 1, clock: 'event', ...keys };
  expect(send('open', { id: 'open', time: MIDNIGHT, settings: JSON.stringify(document) }).answer.code).toBeNull();
  return send;
}

const cash = (budget, maxCost = 101) => ({ cash: { budget, maxCost, decimals: 0 } });

it('requests that are not paced slow the ones that are', () => {
  const send = opened({ feedback: 'upfront', horizon: { rounds: 6000 }, resources: cash(60_000) });
  const spent = { chosen: 0, paced: [0, 0] };
  ads(6000).forEach(([{ reward, cost }], round) => {
    const paced = round % 8 !== 0;
    const options = [{ action: 'take', reward, cost: { cash: `${cost}` }, mean: null }];
    const { answer } = send('request', { id: `r${round}`, options, paced });
    if (!paced && round < 5800) expect(answer.action).toBe('take');
    if (answer.action !== 'void' && paced) spent.paced[Number(round >= 3000)] += cost;
    if (answer.action !== 'void' && !paced) spent.chosen += cost;
  });
  for (const half of spent.paced) expect(half / (60_000 - spent.chosen)).toBeCloseTo(0.5, 1);
});

it('paces auctions of both kinds, with floors, in one campaign', () => {
  const send = opened({ horizon: { rounds: 10_000 }, resources: cash(60_000) });
  const [random, ratios, spent] = [randomFrom(1, 'kinds'), { 'first-price': [], 'second-price': [] }, [0, 0]];
  ads(10_000).forEach(([{ reward, cost }], round) => {
    const [id, auction, floor] = [`r${round}`, random.pick(Object.keys(ratios)), random.pick([0, 15])];
    const bid = Number(send('request', { id, reward, auction, floor: `${floor}` }).answer.bid);
    if (bid === 0) return;
    expect(bid).toBeGreaterThanOrEqual(floor);
    if (round > 5000 && floor === 0 && bid < 101) ratios[auction].push(bid / reward);
    const paid = bid <= cost ? 0 : auction === 'first-price' ? bid : Math.max(floor, cost);
    send('outcome', paid > 0 ? { id, cost: { cash: `${paid}` } } : { id, won: false });
    spent[Number(round >= 5000)] += paid;
  });
  const [shaded, whole] = Object.values(ratios).map((each) => each.sort((a, b) => a - b)[each.length >> 1]);
  expect(shaded / whole).toBeLessThan(0.7);
  for (const half of spent) expect(Math.abs(half / 60_000 - 0.5)).toBeLessThan(0.03);
});

describe("an auction's silent holds", () => {
  /** A bid each minute for an hour. Returns how many minutes the last hold that timed out had waited. */
  function waited(keys, answeredAfter = () => null) {
    const send = opened({ horizon: { ...DAY, expectedRounds: 1440 }, resources: cash(1e9), ...keys });
    let minutes = null;
    for (let minute = 0; minute < 60; minute++) {
      const time = MIDNIGHT + minute * MINUTE;
      const { entries } = send('request', { id: `r${minute}`, time, reward: 1 }).posting;
      const expired = entries.find(({ type }) => type === 'HoldsExpired');
      if (expired) minutes = minute - (expired.throughRound - 1);
      for (let earlier = 0; earlier <= minute; earlier++)
        if (answeredAfter(earlier) === minute - earlier) send('outcome', { id: `r${earlier}`, time, won: false });
    }
    return minutes;
  }

  it('wait for a minute where losses are not reported', () => expect(waited({})).toBe(1));

  it('wait for ten where most are', () => expect(waited({}, (minute) => (minute % 4 ? 5 : null))).toBe(10));

  it('wait for ten again once most are reported', () =>
    expect(waited({}, (minute) => (minute < 12 || minute === 45 ? null : 5))).toBe(10));

  it.each([{ outcomeTimeout: '10m' }, { preset: 'asap' }, { onTimeout: 'charge' }])('wait for ten with %o', (keys) =>
    expect(waited(keys)).toBe(10),
  );
});

it('stops choosing a model that always fails over', () => {
  const run = route(prompts(1500), { perRound: 2000 }, { takes: () => 'small' });
  const chosen = run.decisions
    .slice(300)
    .filter(({ choice, granted }) => choice.candidates[granted].action === 'large');
  expect(chosen.length / 1200).toBeLessThan(0.02);
});

it("learns a bandit's costs while no reward has come", () => {
  const run = route(prompts(1500), { rewardTimeout: '2d' }, { rewardAfter: () => null });
  const { expected } = run.decisions.at(-1).choice.candidates.find(({ action }) => action === 'small');
  // A prompt has 636 characters on average, at 0.05 each.
  expect(expected.cost[0]).toBeCloseTo(32, -1);
});
