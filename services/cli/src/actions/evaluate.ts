/** `paceline evaluate`. */
import { accountOf, describeEvaluation, evaluate, type Evaluation, History } from '@paceline/analysis';
import type { CampaignDocument } from '@paceline/campaign';
import { loadCampaign, openCommand, openTraced } from '@paceline/importers';
import type { Reporter } from '@paceline/messages';
import { checkOut, writeOut } from '../out-file.ts';
import { printable, withProgress } from '../terminal.ts';

/** A page draws reward against budget, which takes more than one. */
const PAGE_BUDGETS = [1, 0.5, 1.5];

export interface EvaluateFlags {
  campaign: string;
  budgets?: number[];
  out?: string;
  force?: boolean;
  set?: string[];
  skipBadRows?: boolean;
  json?: boolean;
}

/** Warnings about the log affect how far to trust the answer, so they join its cautions. */
async function evaluateFile(path: string, flags: EvaluateFlags, { warn, progress }: Reporter): Promise<Evaluation> {
  const campaign = await loadCampaign(flags.campaign, flags.set, warn);
  const warnings: string[] = [];
  const log = await openTraced(path, campaign, { skipBadRows: flags.skipBadRows, warn: (text) => warnings.push(text) });
  const history = new History(campaign.settings);
  for await (const rounds of log.rounds) {
    for (const round of rounds) history.add(round);
    progress(log.progress(), `reading ${history.rounds} rounds`);
  }
  const evaluation = evaluate(history, {
    document: JSON.parse(openCommand(campaign, false).settings!) as CampaignDocument,
    budgetFactors: flags.budgets ?? (flags.out === undefined ? [1] : PAGE_BUDGETS),
    marksChosen: log.marksChosen,
    progress,
  });
  return { ...evaluation, cautions: [...evaluation.cautions, ...warnings] };
}

export async function evaluateLog(path: string, flags: EvaluateFlags): Promise<void> {
  const { out } = flags;
  if (out !== undefined) checkOut(out, 'evaluation.html', [path, flags.campaign], flags.force);
  const evaluation = await withProgress((reporter) => evaluateFile(path, flags, reporter));
  if (out !== undefined) {
    const { evaluationPage } = await import('@paceline/console/evaluation');
    writeOut(out, evaluationPage({ ...evaluation, ...accountOf(evaluation) }), flags.force);
  }
  const text = `${describeEvaluation(evaluation)}${out === undefined ? '' : `\n\nPage: ${out}`}`;
  console.log(flags.json ? JSON.stringify(evaluation) : printable(text));
}
