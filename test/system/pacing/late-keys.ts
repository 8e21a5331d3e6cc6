/** A day of auctions for paced keys, whose wins come after their holds were released. It counts the money really paid. */
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { randomFrom } from '../../support/random.ts';
import { ads, campaignOf, DAY, HOUR, MIDNIGHT } from './worlds.ts';

/** Each key has a `max`, and a `winRate` at the highest bid. Gives what each paid, as a share of its limit. */
export function runKeys({ keys, rounds: count, arrives, seed = 1, ...more }) {
  const [loop, rounds, random] = [new Loop(), ads(count, { seed }), randomFrom(seed, 'keys')];
  const send = (type, fields) => loop.send(command(type, 'c', fields)).answer;
  const overrides = Object.fromEntries(keys.map(({ max }, index) => [`k${index}`, max]));
  const campaign = campaignOf(rounds, {
    ...{ feedback: 'auction', horizon: { ...DAY, expectedRounds: count }, maxCost: 101 },
    budget: keys.reduce((sum, { max }) => sum + max, 0),
    caps: { key: { resource: 'cash', by: 'key', max: 0, overrides, pace: true } },
    ...more,
  });
  send('open', { id: 'open', time: MIDNIGHT, settings: JSON.stringify(campaign) });
  const [paid, due] = [keys.map(() => 0), []];
  rounds.forEach(([{ reward, cost: price }], round) => {
    const [id, elapsed, index] = [`r${round}`, Math.floor((round * 24 * HOUR) / count), random.below(keys.length)];
    const [time, isSold] = [MIDNIGHT + elapsed, random.chance(keys[index].winRate)];
    while (due[0]?.at <= elapsed) send('outcome', { ...due.shift().outcome, time });
    const { bid } = send('request', { id, time, reward, context: { key: `k${index}` } });
    if (!isSold || !(Number(bid) > price)) return;
    const cost = campaign.auction === 'first-price' ? Number(bid) : price;
    paid[index] += cost;
    due.push({ at: arrives(elapsed), outcome: { id, cost: { cash: `${cost}` } } });
  });
  return paid.map((units, index) => units / keys[index].max);
}
