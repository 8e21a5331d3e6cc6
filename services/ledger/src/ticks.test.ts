import { nextDeadline } from '@paceline/engine';
import { afterEach, expect, it, vi } from 'vitest';
import { ticks } from './ticks.ts';

vi.mock('@paceline/engine', () => ({ nextDeadline: vi.fn() }));
afterEach(() => vi.useRealTimers());

it('leaves idle campaigns alone until a command moves a deadline or one comes due, and then ticks once', async () => {
  vi.useFakeTimers({ now: 0 });
  let [sequence, deadline] = [1, 3_600_000];
  const campaign = { books: { settings: { clock: 'broker' }, clock: 0 } };
  nextDeadline.mockImplementation(() => deadline);
  const log = { append: vi.fn(async () => 0), now: () => Date.now() };
  const running = ticks(log, 2, { campaigns: new Map([['sale', campaign]]) }, () => sequence).subscribe();

  await vi.advanceTimersByTimeAsync(10_000);
  expect(nextDeadline).toHaveBeenCalledTimes(1);
  [sequence, deadline] = [2, 20_000];
  await vi.advanceTimersByTimeAsync(9_000);
  expect(log.append).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(5_000);
  expect(log.append.mock.calls).toEqual([['commands', 2, [expect.objectContaining({ key: 'sale' })]]]);
  running.unsubscribe();
});
