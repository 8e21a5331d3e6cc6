import { expect, it } from 'vitest';
import { Load, RequestLoad } from './load.ts';

/** Takes commands by the hundred until it is refused. */
function fill(all, caller, campaign) {
  const load = new RequestLoad(all, { caller, line: campaign });
  for (let taken = 0; ; taken += 100) {
    try {
      load.take('commands', 100);
    } catch (error) {
      expect(error).toMatchObject({ status: 429, body: { code: 'overloaded' } });
      return { taken, load };
    }
  }
}

it("a full sender leaves room for its caller's other campaigns, and more for other callers", () => {
  const all = new Load();
  expect(fill(all, 'loud', 'a').taken).toBe(10_000);
  expect(fill(all, 'loud', 'b').taken).toBe(3_300);
  expect(fill(all, 'quiet', 'a').taken).toBe(5_500);
});

it('no number of campaigns lets a caller shut another out, and all is free again afterwards', () => {
  const all = new Load();
  const loud = Array.from({ length: 50 }, (_, index) => fill(all, 'loud', `c${index}`));
  const quiet = fill(all, 'quiet', 'q');
  expect(quiet.taken).toBe(5_000);
  for (const { load } of [...loud, quiet]) load.release();
  expect(all).toEqual(new Load());
});
