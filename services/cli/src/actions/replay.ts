/** Runs a replay or a simulation, and prints its summary. */
import { join } from 'node:path';
import { describeSummary, type Summary } from '@paceline/audit';
import { type CommandSource, type Follower, replay, type ReplayOptions } from '@paceline/host/replay';
import { withProgress } from '../terminal.ts';

export interface RunOptions extends ReplayOptions {
  json?: boolean;
  /** Whether the log turned out to hold, perhaps, only what an earlier policy took. */
  gaps?: { found: boolean };
}

/** A benchmark is the best of what the log has, which then says nothing of what there was. */
function withoutBenchmarks(summary: Summary): Summary {
  const benchmarks = Object.fromEntries(Object.keys(summary.benchmarks).map((name) => [name, null]));
  const reason = 'the log may hold only what an earlier policy took; see paceline evaluate';
  return {
    ...summary,
    benchmarks: benchmarks as Summary['benchmarks'],
    regret: { ...summary.regret, value: null, reason },
    theory: { ...summary.theory, bound: null },
  };
}

/** A log of one campaign prints one summary, and a log of several an array. */
export async function runReplay(source: CommandSource, options: RunOptions, follower?: Follower): Promise<void> {
  const summaries = await withProgress((reporter) => replay(source, options, reporter, follower));
  const shown = options.gaps?.found ? summaries.map(withoutBenchmarks) : summaries;
  if (options.json) console.log(JSON.stringify(summaries.length === 1 ? summaries[0] : summaries, null, 2));
  else console.log(`${shown.map(describeSummary).join('\n\n')}\n\nReport: ${join(options.out, 'report.html')}`);
}
