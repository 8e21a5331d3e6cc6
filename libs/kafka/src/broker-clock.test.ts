import { afterEach, expect, it, vi } from 'vitest';
import { BrokerClock } from './broker-clock.ts';

const [START, DAY] = [Date.UTC(2026, 5, 1), 86_400_000];

afterEach(() => vi.useRealTimers());

it('follows a jump only once two appends a minute apart have shown it', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const clock = new BrokerClock();
  const leadAfter = (errorMs, idleMs) => {
    clock.see(START + performance.now() + errorMs);
    vi.advanceTimersByTime(idleMs);
    return clock.latest - START - performance.now();
  };
  expect(clock.latest).toBeUndefined();
  expect([leadAfter(0, 1000), leadAfter(DAY, DAY), leadAfter(0, 1000)]).toEqual([5000, 5000, 5000]);
  expect([leadAfter(DAY, 60_000), leadAfter(DAY, 0)]).toEqual([5000, DAY + 5000]);
});
