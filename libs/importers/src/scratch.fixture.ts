/** Files for tests, in a folder that is removed after them. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parseUnits } from '@paceline/campaign';
import type { Command } from '@paceline/schemas';
import { afterAll } from 'vitest';
import { loadCampaign } from './campaign/load.ts';
import { type LogOptions, openLog } from './log.ts';

const folder = mkdtempSync(join(tmpdir(), 'paceline-importers-'));
afterAll(() => rmSync(folder, { recursive: true }));

export const CAMPAIGN = `id: sale
feedback: upfront
maxReward: 1
resources:
  usd: { budget: 9000, maxCost: 4000 }
horizon: { rounds: 2 }
`;
export const CLOCK = 'horizon={ start: 2026-03-01, end: 2026-03-20, timeZone: America/New_York, expectedRounds: 9 }';

export function file(name: string, content: string | Uint8Array): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

function withoutFolder(text: string): string {
  return text.replaceAll(`${folder}/`, '');
}

/** The message of the error that `run` must end with. */
export function refusal(run: Promise<unknown>): Promise<string> {
  return run.then(
    () => 'was accepted',
    (error: Error) =>
      error.constructor.name.endsWith('InputError') ? withoutFolder(error.message) : Promise.reject(error),
  );
}

export interface Read {
  commands: Command[];
  warnings: string[];
  /** Each round's time, and its options as `action reward units`. */
  rounds: (string | null)[][];
}

/** Reads a log under `CAMPAIGN`, changed by `sets`. */
export async function read(
  log: string | Uint8Array,
  sets: string[] = [],
  options: Partial<LogOptions> = {},
): Promise<Read> {
  const [commands, warnings]: [Command[], string[]] = [[], []];
  const warn = (message: string): void => void warnings.push(withoutFolder(message));
  const campaign = await loadCampaign(file('campaign.yaml', CAMPAIGN), sets, warn);
  for await (const batch of (await openLog(file('log.csv', log), { campaign, warn, ...options })).batches)
    commands.push(...batch);
  const rounds = commands.flatMap(({ time, options: stated }) => {
    const shown = stated?.map(({ action, reward, cost }) => `${action} ${reward} ${parseUnits(cost.usd ?? '0', 6)}`);
    return shown ? [[time === null ? null : new Date(time).toISOString(), ...shown]] : [];
  });
  return { commands, warnings, rounds };
}
