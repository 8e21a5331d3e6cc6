/** A live audit's metrics, which are read from its file at each scrape. */
import { liveGauge } from '@paceline/runtime/gauge';
import { Counter, type Registry } from 'prom-client';
import { ALERT_KINDS } from '../store/alerts.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import { alertsSetAside, unsentAlerts } from './webhook/queue.ts';

const RAISED_SINCE =
  'SELECT kind, count(*) AS count, max(number) AS last FROM alert_facts WHERE number > ? GROUP BY kind';

type Raised = { kind: string; count: number; last: number };

/** `openFile` gives nothing while the audit is not running. */
export function alertMetrics(registry: Registry, openFile: () => Database | undefined, hasWebhook: boolean): void {
  let counted = 0;
  const alerts = new Counter({
    name: 'paceline_alerts_total',
    help: 'Alerts in the audit.',
    labelNames: ['kind'],
    registers: [registry],
    collect(): void {
      const db = openFile();
      for (const { kind, count, last } of db ? statement<Raised>(db, RAISED_SINCE).all(counted) : []) {
        this.inc({ kind }, count);
        counted = Math.max(counted, last);
      }
    },
  });
  for (const kind of ALERT_KINDS) alerts.inc({ kind }, 0);
  liveGauge(registry, 'paceline_alerts_unsent', 'Alerts that the webhook has not taken yet.', [], () => {
    const db = openFile();
    return hasWebhook && db ? [[{}, unsentAlerts(db)]] : [];
  });
  new Counter({
    name: 'paceline_alerts_set_aside_total',
    help: 'Alerts that the webhook refused for good.',
    registers: [registry],
    collect(): void {
      const db = openFile();
      if (!db) return;
      this.reset();
      this.inc(alertsSetAside(db));
    },
  });
}
