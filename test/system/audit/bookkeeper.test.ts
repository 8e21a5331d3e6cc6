/** A build with a bug in its ledger decides, audits and reruns alike. Only the bookkeeper can tell. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bundled, type Edit } from '../../support/bundled.ts';
import { scratchFolder } from '../../support/scratch.ts';

const inLedger = (name: string): string => `libs/engine/src/ledger/${name}.ts`;

async function verdictWith(edits: Edit[] = [], campaigns: string[] = []) {
  const run = await bundled('test/system/audit/own-verdict.ts', edits);
  const { stdout, stderr } = await run(join(scratchFolder(), 'audit.db'), ...campaigns);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it('passes the real ledger', async () => {
  expect(await verdictWith()).toMatchObject({ verified: true, commands: 4_802, rerun: 4_802 });
});

// Each is given one campaign that shows its bug.
it.each([
  ['forgets what is held', 'c3', [inLedger('account'), 'return budget - spent - held;', 'return budget - spent;']],
  ['lets a key pass its cap', 'c0', [inLedger('caps'), 'amounts) > room;', 'amounts) > room + 1;']],
  ['grants outside a flight', 'c24', [inLedger('caps'), '? left : SHUT', '? left : left']],
  [
    'forgets the earlier slices of a sliding cap',
    'c25',
    [inLedger('caps'), 'open.earlier ? accountIn', 'false ? accountIn'],
  ],
  ['shrinks a bid under its floor', 'floor', [inLedger('decide'), 'moment.choice.conditions?.floor || 1', '1']],
  ['books a cost twice after a timeout', 'c3', [inLedger('settling'), "booked: hold === 'charged'", 'booked: false']],
  ['times holds out early', 'c1', [inLedger('timers'), 'time! - timeoutMs(books)', 'time! - timeoutMs(books) / 2']],
  [
    'charges holds that it should release',
    'c1',
    [inLedger('timers'), "const charged = books.settings.onTimeout === 'charge'", 'const charged = true'],
  ],
  ['carries over what was spent', 'c3', [inLedger('periods'), 'budget) - spent - held', 'budget) - held']],
])('catches a ledger that %s', async (_, campaign, edit) => {
  const { differences } = await verdictWith([edit], [campaign]);
  expect(differences).toEqual([expect.objectContaining({ message: expect.stringContaining('the books are wrong') })]);
});
