/** The pages load when they are first wanted, since the writer and the other readers start without them. */
import type { Listening } from '@paceline/http';
import { withHighs } from '@paceline/optima';
import type { ServeOptions } from './serving/server.ts';

/** Writes the report of one campaign, or of all that the audit has. */
export async function writeReport(dbPath: string, htmlPath: string, campaign?: string): Promise<void> {
  const report = await import('./report.ts');
  await withHighs(() => report.writeReport(dbPath, htmlPath, campaign));
}

export async function serveAudit(dbPath: string, options: ServeOptions): Promise<Listening> {
  return (await import('./serving/server.ts')).serveAudit(dbPath, options);
}
