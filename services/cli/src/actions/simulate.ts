/** Lists, runs and exports the scenarios. */
import { createWriteStream, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type CampaignDocument, resolveSettings } from '@paceline/campaign';
import type { CommandSource, ReplayOptions } from '@paceline/host/replay';
import { applySets } from '@paceline/importers';
import { InputError } from '@paceline/messages';
import {
  checkFit,
  scenarioCampaign,
  scenarioCommands,
  scenarioLog,
  SCENARIOS,
  type Simulation,
} from '@paceline/scenarios';
import type { Command } from '@paceline/schemas';
import { warn } from '../terminal.ts';

export interface SimulateOptions extends Partial<ReplayOptions> {
  rounds: number;
  seed: number;
  set?: string[];
  export?: boolean;
}

export function listScenarios({ json, rounds, seed }: SimulateOptions): void {
  const list = [...SCENARIOS].map(([scenario, world]) => ({
    scenario,
    feedback: world.campaign(rounds, seed).feedback,
    summary: world.summary,
  }));
  const lines = list.map(({ scenario, feedback, summary }) => scenario.padEnd(17) + feedback.padEnd(9) + summary);
  console.log(
    json ? JSON.stringify(list, null, 2) : `${lines.join('\n')}\n\nRun one: paceline simulate SCENARIO --out DIR`,
  );
}

function sourceOf(simulation: Simulation, campaign: CampaignDocument): CommandSource {
  let rounds = 0;
  function* counted(): Generator<Command[]> {
    for (const batch of scenarioCommands(simulation, campaign)) {
      for (const { type } of batch) if (type === 'request') rounds++;
      yield batch;
    }
  }
  return { batches: Readable.from(counted(), { highWaterMark: 1 }), progress: () => rounds / simulation.rounds };
}

/** The log is written aside and moved in, so that an interrupted export leaves no short log under its name. */
async function exportScenario(
  simulation: Simulation,
  campaign: CampaignDocument,
  { out, force, json }: ReplayOptions,
): Promise<void> {
  const files = { log: join(out, 'log.csv'), campaign: join(out, 'campaign.json') };
  const earlier = Object.values(files).find((path) => existsSync(path));
  if (earlier && !force) throw new InputError(`${earlier} exists; give another --out, or --force to replace it`);
  try {
    mkdirSync(out, { recursive: true });
  } catch (cause) {
    throw new InputError(`${out} cannot be used as a folder; give another --out`, { cause });
  }
  const aside = `${files.log}.unfinished`;
  try {
    await pipeline(scenarioLog(simulation, resolveSettings(campaign)), createWriteStream(aside));
    renameSync(aside, files.log);
  } finally {
    rmSync(aside, { force: true });
  }
  writeFileSync(files.campaign, `${JSON.stringify(campaign, null, 2)}\n`);
  console.log(json ? JSON.stringify(files, null, 2) : `Wrote ${files.log} and ${files.campaign}`);
}

export async function runScenario(scenario: string, options: SimulateOptions): Promise<void> {
  const { rounds, seed, set = [], out } = options;
  const simulation = { scenario, rounds, seed };
  const campaign = await applySets(scenarioCampaign(simulation), set, warn);
  checkFit(simulation, resolveSettings(campaign));
  if (out === undefined) throw new InputError('--out is missing; give a folder for the results, such as --out run');
  if (options.export) return exportScenario(simulation, campaign, { ...options, out });
  const { runReplay } = await import('./replay.ts');
  await runReplay(sourceOf(simulation, campaign), { ...options, out });
}
