/** Checks what a deployment is left with after an upgrade, against the released build's run of the same commands. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { Decision } from '@paceline/host';
import type { Stage } from './release.ts';

const DECISIONS = 'SELECT campaign, round, request_id AS id, action, reason, probability FROM decisions';

function checkGiven(given: readonly Decision[], rows: readonly Decision[]): void {
  const byRound = new Map(rows.map((row) => [`${row.campaign} ${row.round}`, row]));
  for (const { campaign, round, id, action, reason, probability } of given) {
    assert.deepEqual({ campaign, round, id, action, reason, probability }, byRound.get(`${campaign} ${round}`));
  }
}

/** Gives how many were written more than once. */
async function checkRepeats({ today }: Stage): Promise<number> {
  const decisions = await today.decisions();
  const first = new Map<string, unknown>();
  for (const decision of decisions) {
    const key = `${decision.campaign} ${decision.offset}`;
    assert.deepEqual(decision, first.get(key) ?? decision);
    first.set(key, decision);
  }
  return decisions.length - first.size;
}

/** `rules` is what each campaign should have opened with, and `given` what the callers were told. */
export async function checkOutcome(stage: Stage, rules: Record<string, number>, given: Decision[]): Promise<string[]> {
  const { today, released } = stage;
  const brokers = ['--brokers', today.brokers];
  // To the release, an upgrade is a record that it cannot read, so it runs every campaign by its own rules.
  const reference = join(today.folder, 'released.db');
  await released.succeed(['audit', 'rebuild', '--db', reference, ...brokers]);
  const [expected, digests] = [await released.digests(reference), await today.digests()];
  const kept = Object.keys(rules).filter((id) => rules[id] === 1);
  assert.deepEqual(Object.keys(digests).sort(), Object.keys(rules).sort());
  for (const id of kept) assert.equal(digests[id], expected[id], `the digest of ${id}`);

  const givenToKept = given.filter(({ campaign }) => rules[campaign] === 1);
  checkGiven(givenToKept, today.query(DECISIONS, reference));
  checkGiven(given, today.query(DECISIONS));
  return [
    `${kept.length} campaigns of rules 1 have the release's digests, and its ${givenToKept.length} decisions.`,
    `${await checkRepeats(stage)} decisions were written again, each identical to the first.`,
    (await today.succeed(['audit', 'verify', '--db', 'audit.db', ...brokers])).trim(),
  ];
}
