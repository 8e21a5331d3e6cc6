/** A comparison as text. */
import { targetName } from '@paceline/campaign';
import { counted, figure } from '@paceline/messages';
import { aimsText, aligned, percent, targetCell } from '../wording.ts';
import type { Comparison, PacerResult } from './contest.ts';

const HEADINGS = ['share', 'budget used', 'drift', 'stopping time', 'tuning'];
const UNTUNED: Record<string, string> = { asap: 'none (no pacing)' };

const exactPercent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** With several resources, from the least used to the most. */
function usedText({ budgetUsed }: PacerResult): string {
  const shares = Object.values(budgetUsed);
  return [...new Set([exactPercent(Math.min(...shares)), exactPercent(Math.max(...shares))])].join(' to ');
}

function tuningText({ pacer, tuning, drift }: PacerResult, maxDrift: number): string {
  if (!tuning) return UNTUNED[pacer] ?? 'none';
  const gains = Object.entries(tuning.gains).map(([name, gain]) => `${name} ${gain}`);
  return `${gains.join(', ')} (${drift > maxDrift ? 'over the drift limit in all' : 'best of'} ${tuning.runs} runs)`;
}

export function describeComparison({ campaign, rounds, seeds, benchmark, maxDrift, pacers }: Comparison): string {
  const rows = pacers.map((result) => [
    result.pacer,
    figure(result.reward),
    ...(result.targets ?? []).map(targetCell),
    result.share === null ? '-' : exactPercent(result.share),
    usedText(result),
    exactPercent(result.drift),
    figure(result.stoppingTime),
    tuningText(result, maxDrift),
  ]);
  const [{ reason, minimized }, { targets = [] }] = [benchmark, pacers[0]!];
  const value =
    benchmark.value === null
      ? `unknown${reason ? `: ${reason}` : ''}`
      : figure(benchmark.value) + (minimized ? ` ${minimized}` : '');
  const shares = minimized
    ? `A share is the ${benchmark.name} benchmark over the spend. That least spend`
    : `Shares are of the ${benchmark.name} benchmark, which`;
  return [
    `${campaign}: ${counted(rounds, 'round')}${seeds > 1 ? `, averaged over ${seeds} seeds` : ''}. ${shares} is ${value}.`,
    ...(targets.length > 0
      ? [`${aimsText(targets)} Only adaptive pursues them, and a pacer that misses one can pass 100%.`]
      : []),
    ...(benchmark.capsLeftOut?.length
      ? [`It leaves out these caps, which every pacer kept to: ${benchmark.capsLeftOut.join(', ')}.`]
      : []),
    '',
    ...aligned([['pacer', 'reward', ...targets.map(targetName), ...HEADINGS], ...rows]),
    '',
    `The last three were tuned on this log for the most reward within a drift of ${percent(maxDrift)}.`,
  ].join('\n');
}
