/** Checks what a deployment is left with once its callers have stopped. */
import assert from 'node:assert/strict';
import type { Deployment } from '../deployment.ts';
import type { Callers } from './callers.ts';

const DECISIONS = 'SELECT campaign, round, request_id AS id, action, reason, probability FROM decisions';

/** No call failed, every answer is the one on record, and the audit verifies. Gives the verdict. */
export async function checkOutcome(deployment: Deployment, callers: Callers) {
  await callers.stop();
  assert.deepEqual(callers.troubles, []);
  // Once the last holds have timed out, the ledger sends no more ticks.
  const held = "SELECT 1 FROM holds WHERE campaign LIKE '%-broker'";
  await deployment.until('the holds to time out', () => deployment.query(held).length === 0);
  await deployment.audited();

  const recorded = new Map(deployment.query(DECISIONS).map((row) => [`${row.campaign} ${row.round}`, row]));
  assert.equal(recorded.size, callers.decisions.length);
  for (const { campaign, round, id, action, reason, probability } of callers.decisions)
    assert.deepEqual({ campaign, round, id, action, reason, probability }, recorded.get(`${campaign} ${round}`));
  const first = new Map();
  for (const decision of await deployment.decisions()) {
    const key = `${decision.campaign} ${decision.offset}`;
    assert.deepEqual(decision, first.get(key) ?? decision);
    first.set(key, decision);
  }
  return deployment.verdict();
}
