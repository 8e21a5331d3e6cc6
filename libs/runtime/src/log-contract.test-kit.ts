/** What every implementation of the log port must do. `make` gives a log with three partitions and empty topics. */
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { InputLostError, type Log, MAX_RECORD_BYTES } from './log.ts';

const records = (...texts) => texts.map((text) => ({ key: 'k', value: Buffer.from(text) }));

/** At least the next `count` records. A closed reader answers at once, so to ask it again would starve every timer. */
export async function take(reader, count) {
  let taken = [];
  while (taken.length < count) {
    const batch = await reader.next();
    if (batch.length === 0) throw new Error(`the reader closed after ${taken.length} of ${count} records`);
    taken = taken.concat(batch);
  }
  return taken;
}

const readTexts = async (reader, count) => (await take(reader, count)).map(({ offset, value }) => `${offset}:${value}`);

export function logContract(name: string, make: () => Promise<Log>) {
  describe(`the log port on ${name}`, () => {
    it('reads a partition in order from any offset, apart from the others', async () => {
      const log = await make();
      expect(await log.append('entries', 1, records('a', 'b'))).toEqual([0, 1]);
      await log.append('entries', 2, records('other'));
      await log.append('prices', 1, records('other'));
      expect(await log.append('entries', 1, records('c'))).toEqual([2]);
      expect(await log.append('entries', 1, [])).toEqual([]);
      const [whole, rest] = [log.read('entries', 1, 0), log.read('entries', 1, 1)];
      expect(await readTexts(whole, 3)).toEqual(['0:a', '1:b', '2:c']);
      expect(await readTexts(rest, 2)).toEqual(['1:b', '2:c']);
      expect(await log.range('entries', 1)).toEqual({ start: 0, end: 3 });
      expect(await log.range('entries', 0)).toEqual({ start: 0, end: 0 });
      whole.close();
      rest.close();
    });

    it('wakes a waiting reader on an append, and on close', async () => {
      const log = await make();
      const reader = log.read('proposals', 0, 0);
      const waiting = readTexts(reader, 1);
      await log.append('proposals', 0, records('late'));
      expect(await waiting).toEqual(['0:late']);
      const closing = reader.next();
      reader.close();
      expect(await closing).toEqual([]);
    });

    it('keeps the order of appends that were not awaited', async () => {
      const log = await make();
      const texts = Array.from({ length: 200 }, (_, index) => `${index}`);
      const offsets = await Promise.all(texts.map((text) => log.append('commands', 0, records(text))));
      expect(offsets).toEqual(texts.map((text) => [Number(text)]));
      const reader = log.read('commands', 0, 0);
      expect(await readTexts(reader, 200)).toEqual(texts.map((text) => `${text}:${text}`));
      reader.close();
    });

    it('takes an append of several records of the largest size', async () => {
      const log = await make();
      const large = [1, 2, 3].map((fill) => ({ key: null, value: Buffer.alloc(MAX_RECORD_BYTES, fill) }));
      expect(await log.append('dual-snapshots', 0, large)).toEqual([0, 1, 2]);
      const reader = log.read('dual-snapshots', 0, 0);
      const seen = await take(reader, 3);
      expect(seen.map(({ value }, index) => value.equals(large[index].value))).toEqual([true, true, true]);
      reader.close();
    });

    it('stamps commands with its own clock', async () => {
      const log = await make();
      const before = Date.now();
      await log.append('commands', 0, records('a'));
      const reader = log.read('commands', 0, 0);
      expect(Math.abs((await reader.next())[0].timestamp - before)).toBeLessThan(60_000);
      reader.close();
    });

    it.each([0, 9])('refuses to read from offset %i when it holds only offset 2', async (from) => {
      const log = await make();
      await log.append('ledger-snapshots', 0, records('a', 'b', 'c'));
      await log.trim('ledger-snapshots', 0, 2);
      expect(await log.range('ledger-snapshots', 0)).toEqual({ start: 2, end: 3 });
      const reader = log.read('ledger-snapshots', 0, from);
      await expect(reader.next()).rejects.toBeInstanceOf(InputLostError);
      reader.close();
    });

    it('refuses a partition that does not exist', async () => {
      await expect((await make()).append('entries', 3, records('a'))).rejects.toThrow(/partition 3/);
    });

    it('gives a lone member every partition', async () => {
      expect([...(await firstValueFrom((await make()).assignments('ledger')))].sort()).toEqual([0, 1, 2]);
    });
  });
}
