/** A comparison as text. */
import { counted, figure } from '@paceline/messages';
import { aligned, percent } from '../wording.ts';
import type { Comparison, PacerResult } from './contest.ts';

const HEADINGS = ['pacer', 'reward', 'share', 'budget used', 'drift', 'stopping time', 'tuning'];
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
    result.share === null ? '-' : exactPercent(result.share),
    usedText(result),
    exactPercent(result.drift),
    figure(result.stoppingTime),
    tuningText(result, maxDrift),
  ]);
  const value = benchmark.value === null ? 'unknown' : figure(benchmark.value);
  return [
    `${campaign}: ${counted(rounds, 'round')}${seeds > 1 ? `, averaged over ${seeds} seeds` : ''}. Shares are of the ${benchmark.name} benchmark, which is ${value}.`,
    ...(benchmark.capsLeftOut?.length
      ? [`It leaves out these caps, which every pacer kept to: ${benchmark.capsLeftOut.join(', ')}.`]
      : []),
    '',
    ...aligned([HEADINGS, ...rows]),
    '',
    `The last three were tuned on this log for the most reward within a drift of ${percent(maxDrift)}.`,
  ].join('\n');
}
