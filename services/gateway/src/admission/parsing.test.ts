import { expect, it, onTestFinished, vi } from 'vitest';
import { Parsing } from './parsing.ts';

it("senders take turns, a small body waits only for its own sender's, and a failure is its own", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.restoreAllMocks().useRealTimers());
  let workedMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => Date.now() + workedMs);
  const [parsing, order] = [new Parsing(), []];
  const parse = (caller, name, bytes) =>
    parsing.inTurn({ caller, line: 'c' }, bytes, () => {
      order.push(name);
      workedMs += bytes / 10_000;
      if (name === 'a2') throw new Error('malformed');
    });
  const all = Promise.allSettled([
    ...['a1', 'a2', 'a3', 'a4'].map((name) => parse('a', name, 1e6)),
    parse('a', 'a-small', 10),
    parse('b', 'b1', 1e5),
    parse('c', 'c-small', 10),
  ]);
  await vi.runAllTimersAsync();
  expect(order).toEqual(['a1', 'c-small', 'a2', 'b1', 'a3', 'a4', 'a-small']);
  expect((await all).map(({ reason }) => reason?.message).filter(Boolean)).toEqual(['malformed']);
});
