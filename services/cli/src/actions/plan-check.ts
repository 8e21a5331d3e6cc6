/** `paceline plan check`. */
import { type Finding, findingsOf } from '@paceline/analysis';
import { resolveSettings } from '@paceline/campaign';
import { loadCampaign } from '@paceline/importers';
import { theoryOf } from '@paceline/learners';
import { printable, warn } from '../terminal.ts';

export interface CheckOptions {
  campaign: string;
  set?: string[];
  json?: boolean;
}

const MARGIN = 11;
const LINE = /\S.{0,88}(?=\s|$)|\S+/g;

function paragraph({ level, subject, message }: Finding): string {
  const lines = `${level === 'warning' ? 'Warning: ' : ''}${message}`.match(LINE)!;
  return subject.padEnd(MARGIN) + lines.join(`\n${' '.repeat(MARGIN)}`);
}

export async function check({ campaign, set, json }: CheckOptions): Promise<void> {
  const { document, settings } = await loadCampaign(campaign, set, warn);
  const asPaper = resolveSettings({ ...document, preset: 'paper', lag: 0, dual: undefined, primal: undefined });
  const findings = findingsOf(settings, asPaper);
  const result = { campaign: settings.id, theory: theoryOf(settings), findings };
  console.log(json ? JSON.stringify(result) : printable(findings.map(paragraph).join('\n')));
}
