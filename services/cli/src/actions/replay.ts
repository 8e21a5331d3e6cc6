/** Runs a replay or a simulation, and prints its summary. */
import { join } from 'node:path';
import { describeSummary } from '@paceline/audit';
import { type CommandSource, type Follower, replay, type ReplayOptions } from '@paceline/host/replay';
import { withProgress } from '../terminal.ts';

/** A log of one campaign prints one summary, and a log of several an array. */
export async function runReplay(source: CommandSource, options: ReplayOptions, follower?: Follower): Promise<void> {
  const summaries = await withProgress((reporter) => replay(source, options, reporter, follower));
  if (options.json) console.log(JSON.stringify(summaries.length === 1 ? summaries[0] : summaries, null, 2));
  else console.log(`${summaries.map(describeSummary).join('\n\n')}\n\nReport: ${join(options.out, 'report.html')}`);
}
