/** `paceline compare`. */
import { getHeapStatistics } from 'node:v8';
import { describeComparison, runContest } from '@paceline/analysis';
import { loadCampaign, openLog } from '@paceline/importers';
import { InputError } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import { stopIfUnheard } from '../closed-output.ts';
import { CLEAR_LINE, printable, warn } from '../terminal.ts';

/** The log is run dozens of times, so it is kept in memory, where it may take this share of the heap. */
const HEAP_SHARE = 0.6;

export interface CompareOptions {
  campaign: string;
  maxDrift?: number;
  set?: string[];
  skipBadRows?: boolean;
  json?: boolean;
}

async function readCommands(
  path: string,
  { campaign: file, set, skipBadRows }: CompareOptions,
): Promise<{ batches: Command[][]; doubt?: string }> {
  const log = await openLog(path, { campaign: await loadCampaign(file, set, warn), skipBadRows, warn });
  if (log.kind !== 'options') {
    throw new InputError(
      `${path}: is a command log, which does not show what other choices would have earned; give an option log`,
    );
  }
  const batches: Command[][] = [];
  for await (const batch of log.batches) {
    batches.push(batch);
    const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
    if (used < HEAP_SHARE * limit) continue;
    throw new InputError(
      `${path}: is too long to keep in memory; compare a part of it, or raise --max-old-space-size in NODE_OPTIONS`,
    );
  }
  return { batches, doubt: log.doubt };
}

/** A terminal sees every run go by on one line, and anything else gets a line for each pacer. */
function showProgress(pacer: string, run: number): void {
  if (process.stderr.isTTY) process.stderr.write(`${CLEAR_LINE}running ${pacer}${run > 1 ? `, try ${run}` : ''}`);
  else if (run === 1) process.stderr.write(`running ${pacer}\n`);
  stopIfUnheard();
}

export async function compare(path: string, options: CompareOptions): Promise<void> {
  const { batches, doubt } = await readCommands(path, options);
  const comparison = await runContest(batches, { maxDrift: options.maxDrift, onRun: showProgress });
  if (doubt) {
    comparison.benchmark.value = null;
    for (const pacer of comparison.pacers) pacer.share = null;
  }
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  console.log(options.json ? JSON.stringify(comparison) : printable(describeComparison(comparison)));
}
