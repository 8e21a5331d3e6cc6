import { expect, it } from 'vitest';
import { BidQueue } from './bid-queue.ts';

/** Each round bids its own number, so that the amounts say which bids left. */
function story(mostRounds = 1000) {
  const queue = new BidQueue(mostRounds);
  let round = 0;
  function play(rounds) {
    const left = [];
    while (rounds-- > 0)
      queue.add({ reward: 1, price: 1, amount: ++round, cost: null }, ({ amount, cost }) => left.push([amount, cost]));
    return left;
  }
  return { queue, play };
}

it('holds quick losses back behind a silent bid that may yet win', () => {
  const { queue, play } = story();
  play(3);
  queue.settle(2, 0);
  queue.settle(3, 0);
  expect(play(50)).toEqual([]);
  queue.settle(1, 7);
  expect(queue.totals).toMatchObject({ amount: (53 * 54) / 2, cost: 7 });
  expect(play(1)).toEqual([
    [1, 7],
    [2, 0],
    [3, 0],
  ]);
  expect(queue.totals).toMatchObject({ amount: (54 * 55) / 2 - 6, cost: 0 });
});

it('takes a bid as lost once it is far later than wins are, and says so if it settles after all', () => {
  const { queue, play } = story();
  play(4);
  queue.settle(2, 1);
  expect(play(5)).toEqual([]);
  expect(play(1)).toEqual([
    [1, null],
    [2, 1],
  ]);
  expect([queue.settle(1, 0), queue.settle(3, 0)]).toEqual([false, true]);
});

it('stays bounded when nothing ever settles', () => {
  const { queue, play } = story(10);
  expect(play(100)).toHaveLength(89);
  expect(queue.save()[0].items).toHaveLength(11);
});
