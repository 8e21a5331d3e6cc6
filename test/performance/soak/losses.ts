/** Holds what the traffic sent against what was answered, and against what the audit has. */
import Sqlite from 'better-sqlite3';
import { until } from '../../kafka/instance.ts';
import { atMost, figure } from '../report.ts';

const AUDIT_WAIT_MS = 60_000;

const none = (measure, count) => atMost(measure, Math.abs(count), '', 0);

export async function lossRows({ sent, decided, failed, holders }, auditPath) {
  const db = new Sqlite(auditPath, { readonly: true });
  const one = (sql) => db.prepare(sql).pluck().get();
  const differences = () => [
    none('decisions that differ from the count in the audit', decided - one('SELECT count(*) FROM decisions')),
    none("holders' requests that differ from it", holders.decided - one('SELECT total(requests) FROM leases')),
    none(
      "holders' units of spend that differ from it",
      holders.paidUnits - one("SELECT total(units) FROM spend WHERE campaign = 'leased'"),
    ),
  ];
  const agree = () => differences().every(({ met }) => met);
  // If the audit never catches up, the rows below say by how much.
  await until('the audit', agree, { timeoutMs: AUDIT_WAIT_MS, everyMs: 2000 }).catch(() => {});
  const rows = [
    ...['periods', 'caps', 'alerts'].map((view) =>
      figure(`audit rows in ${view}`, `${one(`SELECT count(*) FROM ${view}`)}`),
    ),
    figure('requests sent', `${sent}`),
    figure("holders' requests, and the units that they paid", `${holders.decided}, ${holders.paidUnits}`),
    none('requests that were not decided', sent - decided),
    none('calls of any kind that failed', failed),
    none("holders' wins that were rejected", holders.rejectedOutcomes),
    ...differences(),
  ];
  db.close();
  return rows;
}
