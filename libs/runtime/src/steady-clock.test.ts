import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { keepCheckpoints } from './checkpoints/keeper.ts';
import { SERVICES, writePart } from './checkpoints/store.ts';
import { EmbeddedLog } from './embedded-log.ts';
import { SteadyClock } from './steady-clock.ts';

const [START, DAY] = [Date.UTC(2026, 5, 1), 86_400_000];

beforeEach(() => vi.useFakeTimers({ now: START, toFake: ['Date', 'performance', 'setInterval', 'clearInterval'] }));
afterEach(() => vi.useRealTimers());

const jump = (ms) => vi.setSystemTime(Date.now() + ms);

/** Reads it each second, and gives how far it was from the time that really passed. */
function errors(clock, seconds) {
  const seen = new Set();
  for (let second = 0; second < seconds; second++) {
    seen.add(clock.now() - START - performance.now());
    vi.advanceTimersByTime(1000);
  }
  return [...seen];
}

it.each([100 * DAY, -100 * DAY, 2000])('ignores a jump of %i ms each time that it comes back', (ms) => {
  const warn = vi.fn();
  const clock = new SteadyClock(warn);
  for (const step of [ms, -ms, ms, -ms]) {
    jump(step);
    expect(errors(clock, 59)).toEqual([0]);
  }
  expect(warn).toHaveBeenCalledTimes(4);
});

it.each([DAY, -DAY])('follows a correction of %i ms after a minute, and a small one at once', (ms) => {
  const clock = new SteadyClock();
  jump(ms);
  expect([errors(clock, 60), errors(clock, 5)]).toEqual([[0], [ms]]);
  jump(300);
  expect(errors(clock, 1)).toEqual([ms + 300]);
});

it('does not take a wild reading for the correction that it was about to follow', () => {
  const clock = new SteadyClock();
  jump(5000);
  errors(clock, 59);
  jump(100 * DAY);
  expect(errors(clock, 3)).toEqual([0]);
  jump(-100 * DAY);
  expect(errors(clock, 70)).toEqual([0, 5000]);
});

it('goes on from the last time on record until a long gap has lasted, and at once after a short one', async () => {
  const clock = new SteadyClock();
  await clock.resumeFrom(START - 60_000);
  expect(errors(clock, 1)).toEqual([0]);
  const resumed = clock.resumeFrom(Date.now() - 3 * DAY);
  expect([errors(clock, 5), errors(clock, 1)]).toEqual([[-3 * DAY], [0]]);
  await resumed;
  jump(DAY);
  expect(errors(clock, 59)).toEqual([0]);
});

it.each([
  [0, 0],
  [100 * DAY, 1],
])('with the last checkpoint %i ms ahead, %i more are asked for, whatever the wall clock says', async (ms, asked) => {
  const log = new EmbeddedLog({ retain: 'all', now: new SteadyClock().now });
  const marker = { stretch: 0, sequence: 1, offset: 0, time: START + ms };
  for (const service of SERVICES)
    await writePart(log, 0, { service, marker, format: 3, inputOffset: 0, bytes: Buffer.from('state') });
  const keeping = keepCheckpoints(log, 0, { retentionMs: () => 30 * DAY }).subscribe();
  jump(100 * DAY);
  await vi.advanceTimersByTimeAsync(10_000);
  keeping.unsubscribe();
  expect((await log.range('commands', 0)).end).toBe(asked);
});
