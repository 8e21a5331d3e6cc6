import { createClient } from '@paceline/client';
import { Loop } from '@paceline/engine';
import { expect, it } from 'vitest';
import { resultOf } from '../../../libs/client/src/results.ts';
import { randomFrom } from '../../support/random.ts';
import { auctionFile, auctionsOver, bestReward, iso, START, sum, unevenBidders } from './bidders.ts';

const [MINUTE, SPAN] = [60_000, 7_200_000];

function onLoop() {
  const loop = new Loop();
  const call = async (command) => resultOf(command, loop.send(command).answer);
  return createClient({}, async () => ({ call, finish: async () => {} }));
}

/** Two holders take turns, and sync every ten seconds. `act` gives the outcome of a decision, with the time that it is sent. */
async function play(file, requests, act, { asked = () => false } = {}) {
  const client = await onLoop();
  await client.open(file, { time: START });
  const holders = await Promise.all(['a', 'b'].map((name) => client.lease(['c'], { name, time: START })));
  let [synced, due] = [START, []];
  for (const [i, { price, ...request }] of requests.entries()) {
    const { id, time } = request;
    if (time >= synced + 10_000) {
      for (const { to, outcome } of due) if (outcome.time <= time) await to.report('c', { ...outcome, time });
      [synced, due] = [time, due.filter(({ outcome }) => outcome.time > time)];
      for (const holder of holders) await holder.sync({ time });
    }
    const to = asked(i) ? client : holders[i % 2];
    const outcome = act(await to.decide('c', request), { ...request, price });
    if (outcome?.time > time) due.push({ to: outcome.at ? client : to, outcome: { id, ...outcome } });
    else if (outcome) await to.report('c', { id, time, ...outcome });
  }
  await client.disconnect();
}

async function bid(auctions, share, more, { delay = 0, silent = false, elsewhere = false, asked } = {}) {
  const budget = Math.round(share * sum(auctions, ({ price }) => (price < Infinity ? price : 0)));
  const won = [];
  const act = ({ bid }, auction) => {
    const { price, time, reward, floor = 0, context } = auction;
    if (bid === null) return null;
    expect(+bid).toBeGreaterThanOrEqual(floor);
    if (+bid <= price) return silent ? null : { won: false };
    const paid = more?.auction === 'first-price' ? +bid : price;
    won.push({ ...auction, paid });
    return { cost: { usd: paid }, time: time + delay, ...(elsewhere && { at: time, reward, context }) };
  };
  await play(auctionFile('c', budget, SPAN, auctions.length, more), auctions, act, { asked });
  const [paid, earned] = [sum(won, ({ paid }) => paid), sum(won, ({ reward }) => reward)];
  return { budget, won, paid, earned, best: bestReward(auctions, (spend) => spend <= budget) };
}

it('eight uneven holders keep to the plan through a death and an outage, and lose little but the charge', async () => {
  const { paid, byHalfTime, booked, reward } = await unevenBidders(await onLoop(), { perSecond: 100 });
  expect(byHalfTime).toBeCloseTo(0.5, 1);
  expect(paid).toBeGreaterThan(0.97);
  expect(booked).toBeLessThanOrEqual(1);
  expect(reward).toBeGreaterThan(0.945);
});

it('silent losses and late wins are paced as with no lease, whichever process the wins reach', async () => {
  const auctions = auctionsOver(SPAN, 20_000, { winnable: 0.3 });
  const run = (how) => bid(auctions, 0.3, {}, { delay: MINUTE, silent: true, ...how });
  const asked = await run({ asked: () => true });
  for (const leased of [await run({}), await run({ elsewhere: true })]) {
    expect(leased.paid / asked.paid).toBeGreaterThan(0.98);
    expect(leased.paid / leased.budget).toBeLessThan(1.01);
    expect(leased.earned / asked.earned).toBeGreaterThan(0.97);
  }
});

it('first-price bids are shaded, and none is under its floor', async () => {
  const auctions = auctionsOver(SPAN, 20_000).map((each, i) => (i % 4 ? each : { ...each, floor: 20 }));
  const [leased, asked] = [
    await bid(auctions, 0.1, { auction: 'first-price' }),
    await bid(auctions, 0.1, { auction: 'first-price' }, { asked: () => true }),
  ];
  expect(leased.paid / leased.budget).toBeGreaterThan(0.98);
  expect(leased.paid).toBeLessThanOrEqual(leased.budget);
  expect(leased.earned / asked.earned).toBeGreaterThan(0.97);
});

it('a cost per reward is met, though budget is left', async () => {
  const auctions = auctionsOver(SPAN, 20_000);
  const run = await bid(auctions, 0.5, { targets: { costPerReward: { usd: 150 } } });
  expect(run.paid / run.earned).toBeLessThanOrEqual(150);
  expect(run.earned / bestReward(auctions, (paid, earned) => paid <= 150 * earned)).toBeGreaterThan(0.95);
});

it('holders and ordinary requests share a budget at one price', async () => {
  const run = await bid(auctionsOver(SPAN, 15_000), 0.1, {}, { asked: (i) => i % 3 === 0 });
  const ofAsked = sum(run.won, ({ id, paid }) => (id.slice(1) % 3 === 0 ? paid : 0)) / run.paid;
  expect(ofAsked).toBeCloseTo(1 / 3, 1);
  expect(run.paid).toBeLessThanOrEqual(run.budget);
  expect(run.earned / run.best).toBeGreaterThan(0.97);
});

it('each flight is paced over its own dates, and gets nothing outside them', async () => {
  const [random, half] = [randomFrom(1, 'flights'), SPAN / 2];
  const starts = { early: 0, middle: half / 2, late: half };
  const flights = Object.entries(starts).map(([key, from]) => [
    key,
    { max: 2_000, start: iso(START + from), end: iso(START + from + half) },
  ]);
  const caps = { line: { resource: 'usd', by: 'action', max: 0, pace: true, overrides: Object.fromEntries(flights) } };
  const requests = auctionsOver(SPAN, 20_000).map(({ id, time }) => {
    const options = Object.keys(starts).map((action) => ({ action, reward: random.next(), cost: { usd: 1 } }));
    return { id, time, options };
  });
  const shown = { early: [], middle: [], late: [] };
  await play(
    auctionFile('c', 6_000, SPAN, requests.length, {
      feedback: 'upfront',
      caps,
      resources: { usd: { budget: 6_000, maxCost: 1, pace: false } },
    }),
    requests,
    ({ action }, { time }) => {
      shown[action]?.push((time - START - starts[action]) / half);
    },
  );
  for (const times of Object.values(shown)) {
    expect(times.filter((share) => share < 0 || share >= 1)).toEqual([]);
    expect(times.length).toBeGreaterThan(1_940);
    expect(times.length).toBeLessThanOrEqual(2_000);
    expect(times[1_000]).toBeCloseTo(0.5, 1);
  }
});
