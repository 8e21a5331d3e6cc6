import { expect, it } from 'vitest';
import { Window } from './window.ts';

/** Keeps the window full at a partition that takes `eachMs` for a command, and gives its size after each round trip. */
function sizes(window, trips, eachMs, latencyMs) {
  return Array.from({ length: trips }, (_, offset) => {
    window.sent({ offset, queued: window.size, sentMs: 0 });
    window.review(new Set(), latencyMs + window.size * eachMs);
    return window.size;
  });
}

it.each([10, 300])('queues about 100 ms of work, with a latency of %d ms', (latencyMs) => {
  const queuedMs = 5 * sizes(new Window(), 80, 5, latencyMs).at(-1);
  expect(queuedMs).toBeGreaterThanOrEqual(100);
  expect(queuedMs).toBeLessThanOrEqual(115);
});

it('keeps two or three of the heaviest commands in flight', () => {
  expect(new Set(sizes(new Window(), 20, 400, 10))).toEqual(new Set([2, 3]));
});

it('shrinks at once when commands get heavier, and doubles back', () => {
  const window = new Window();
  expect(sizes(window, 20, 0.001, 5).at(-1)).toBe(10_000);
  expect(sizes(window, 1, 10, 5)).toEqual([10]);
  expect(sizes(window, 3, 0.001, 5)).toEqual([20, 41, 83]);
});
