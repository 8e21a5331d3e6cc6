import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Bids } from './bids.ts';
import { stamp } from './clock.ts';
import { Loan } from './loan.ts';

const FILE = {
  ...{ feedback: 'auction', preset: 'asap', maxReward: 1, outcomeTimeout: '10s' },
  resources: { usd: { budget: 1000, maxCost: 5, decimals: 0 } },
  horizon: { start: '2026-06-01', end: '2026-06-02', expectedRounds: 100 },
};

it('holds a bid for its whole time, though its terms were answered late', () => {
  vi.useFakeTimers({ now: Date.UTC(2026, 5, 1), toFake: ['Date', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const [loop, bids] = [new Loop(), new Bids()];
  const loan = new Loan('c', 1, { name: 'h', backlog: { bytes: 0 }, bids: () => bids, hurry: () => {} });
  const send = (type, fields) =>
    loop.step({ command: command(type, 'c', fields), timestamp: Date.now(), asked: 3, oversized: false }).answer;
  /** Gives what the sync said of open bids. */
  function sync(answeredInMs: number) {
    const [cut, sent] = [loan.cut(false, null), stamp()];
    const { terms } = send('lease', { id: 'lease', sync: cut }).lease;
    vi.advanceTimersByTime(answeredInMs);
    loan.take(terms, sent);
    return cut.lines[0]?.open;
  }

  send('open', { id: 'open', settings: JSON.stringify(FILE) });
  sync(20_000);
  expect(loan.decide(command('request', 'c', { id: 'r', reward: 1 })).bid).toBe('5');
  const open = [1_000, 8_000, 2_000].map((ms) => (vi.advanceTimersByTime(ms), sync(0), sync(0)));
  expect(open).toEqual([5, 5, 0]);
});
