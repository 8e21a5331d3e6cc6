/** The pages load when they are first wanted, since the writer and the other readers start without them. */
import type { Listening } from '@paceline/http';
import { withHighs } from '@paceline/optima';
import type { EvaluationView } from './evaluation.ts';
import type { ReportOptions } from './report.ts';
import type { ServeOptions } from './serving/server.ts';

export async function evaluationPage(view: EvaluationView): Promise<string> {
  return (await import('./evaluation.ts')).renderEvaluation(view);
}

export async function writeReport(dbPath: string, htmlPath: string, options: ReportOptions = {}): Promise<void> {
  const report = await import('./report.ts');
  await withHighs(() => report.writeReport(dbPath, htmlPath, options));
}

export async function serveAudit(dbPath: string, options: ServeOptions): Promise<Listening> {
  return (await import('./serving/server.ts')).serveAudit(dbPath, options);
}
