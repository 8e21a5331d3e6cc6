import { REPLAY, Ring } from '@paceline/host/ring';
import { presets } from '@paceline/learners';
import { EmbeddedLog } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';

/** A dual whose price is the number of outcomes that it has seen. */
const counting = {
  primal: presets.primal,
  dual() {
    let outcomes = 0;
    return { prices: () => [outcomes], decided() {}, paid: () => outcomes++, save: () => null };
  },
};

it.each([0, 1, 5, 320].flatMap((lag) => [1, 7, 1024].map((batch) => [lag, batch])))(
  'decides round t with exactly what came before request t − L(t), at lag %i in batches of %i',
  async (lag, batchRecords) => {
    const resources = { usd: { budget: 1000, maxCost: 1 } };
    const settings = {
      feedback: 'bandit',
      preset: 'asap',
      lag,
      maxReward: 1,
      resources,
      actions: ['a'],
      horizon: { rounds: 200 },
    };
    const rounds = Array.from({ length: 200 }, (_, index) => index + 1);
    const ring = new Ring(new EmbeddedLog({ batchRecords }), { ...REPLAY, learners: counting });
    const prices = [];
    ring.posted$.subscribe(({ outgoing }) =>
      prices.push(...outgoing.flatMap(({ event }) => event.entries[0]?.choice?.prices ?? [])),
    );
    await ring.send([
      command('open', 'c', { id: 'open', settings: JSON.stringify(settings) }),
      ...rounds.flatMap((t) => [
        command('request', 'c', { id: `${t}` }),
        command('outcome', 'c', { id: `${t}`, cost: { usd: '1' } }),
      ]),
    ]);
    await ring.drained();
    ring.stop();
    const early = (t) => (lag === 320 ? Math.min(5, Math.floor((t - 1) / 2)) : 0);
    expect(prices).toEqual(rounds.map((t) => t - Math.max(early(t), Math.min(lag, Math.floor((t - 1) / 16))) - 1));
  },
);
