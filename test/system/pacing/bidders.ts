/** Bidders that hold leases, in made-up markets on the event clock. They take any client. */
import { randomFrom } from '../../support/random.ts';

export const START = Date.UTC(2026, 0, 1);
export const iso = (time) => new Date(time).toISOString();
export const sum = (list, of) => list.reduce((total, each) => total + of(each), 0);

/** Evenly spread over a span, with skewed rewards and prices from 1 to 100. Only a share of them can be won at all. */
export function auctionsOver(spanMs, count, { seed = 1, winnable = 1 } = {}) {
  const random = randomFrom(seed, 'auctions');
  return Array.from({ length: count }, (_, i) => ({
    id: `r${i}`,
    time: START + Math.floor((i * spanMs) / count),
    reward: Math.exp(4 * random.next() * random.next()) / 100,
    price: random.chance(winnable) ? 1 + random.below(100) : Infinity,
  }));
}

/** What the auctions with the most reward for their price earn, until one does not fit. */
export function bestReward(auctions, fits) {
  let [paid, earned] = [0, 0];
  for (const { reward, price } of auctions.toSorted((a, b) => b.reward / b.price - a.reward / a.price)) {
    if (!fits((paid += price), earned + reward)) break;
    earned += reward;
  }
  return earned;
}

export function auctionFile(id, budget, spanMs, expectedRounds, more = {}) {
  const horizon = { start: iso(START), end: iso(START + spanMs), expectedRounds };
  const resources = { usd: { budget, maxCost: 101, decimals: 2 } };
  return { id, feedback: 'auction', clock: 'event', maxReward: 1, horizon, resources, ...more };
}

/**
 * Eight holders with uneven traffic sync each second for ten minutes. The busiest dies at half time, and nobody syncs
 * for twenty seconds after that. With `asks`, every request goes to the server instead. Gives shares of the budget, and of the best reward.
 */
export async function unevenBidders(client, { id = 'c', seed = 1, asks = false, perSecond = 200 } = {}) {
  const [auctions, random] = [auctionsOver(600_000, 600 * perSecond, { seed }), randomFrom(seed, 'holders')];
  const budget = Math.round(0.05 * sum(auctions, ({ price }) => price));
  await client.open(auctionFile(id, budget, 600_000, auctions.length), { time: START });
  let holders = asks ? [] : await Promise.all([...'abcdefgh'].map((name) => client.lease([id], { name, time: START })));
  const won = [];
  for (let second = 0; second < 600; second++) {
    if (second === 300) holders = holders.slice(1);
    if (second <= 400 || second >= 420)
      await Promise.all(holders.map((each) => each.sync({ time: START + 1000 * second })));
    const play = async (auction) => {
      const { price, ...request } = auction;
      const bidder = asks ? client : holders[Math.floor(holders.length * random.next() ** 2)];
      const decision = bidder.decide(id, request);
      const { bid } = asks ? await decision : decision;
      if (+bid > price) won.push(auction);
      const outcome = +bid > price ? { cost: { usd: price } } : { won: false };
      if (bid !== null) await bidder.report(id, { id: request.id, time: request.time, ...outcome });
    };
    await Promise.all(auctions.slice(second * perSecond, (second + 1) * perSecond).map(play));
  }
  await Promise.all(holders.map((each) => each.close({ time: START + 600_000 })));
  const paidBy = (end) => sum(won, ({ price, time }) => (time < end ? price : 0)) / budget;
  return {
    paid: paidBy(Infinity),
    byHalfTime: paidBy(START + 300_000),
    booked: (await client.balance(id)).resources.usd.spent / budget,
    reward: sum(won, ({ reward }) => reward) / bestReward(auctions, (paid) => paid <= budget),
  };
}
