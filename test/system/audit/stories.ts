/** Runs commands through the real ring and the real audit, and reads the result back. */
import { join } from 'node:path';
import { project, query } from '@paceline/audit';
import { decidedAfresh } from '@paceline/history';
import { type Command, command } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import { suiteFolder } from '../../support/scratch.ts';

export const folder = suiteFolder();

let files = 0;
export const newPath = () => join(folder, `${++files}.db`);

export async function auditOf(commands: Command[], partitions = 1) {
  const db = newPath();
  await project(
    decidedAfresh(() => [commands], partitions),
    db,
  );
  return db;
}

export function verdictOn(db: string, commands: Command[], running = false) {
  return verify(db, {
    running,
    withHistory: ({ partitions }, use) => use(decidedAfresh(() => [commands], partitions)),
  });
}

export const rows = (db: string, sql: string) => JSON.parse([...query(db, sql, 'json')].join(''));
export const cells = (db: string, sql: string) => rows(db, sql).map((row) => Object.values(row));

/** Minutes into 1 June 2026, UTC. */
export const at = (minute: number) => Date.UTC(2026, 5, 1) + minute * 60_000;
export const iso = (minute: number) => new Date(at(minute)).toISOString();

export const option = (action: string, reward: number, cost: Record<string, string>) => ({
  action,
  reward,
  cost,
  mean: null,
});

/** Makes one campaign's commands. By default it has 10 dollars, does no pacing, and may spend 3 a round. */
export function campaign(id: string, settings = {}) {
  const resources = { usd: { budget: '10', maxCost: '3', decimals: 2 } };
  const usual = {
    id,
    feedback: 'upfront',
    preset: 'asap',
    maxReward: 10,
    resources,
    horizon: { rounds: 100 },
    plan: 'even',
  };
  const make =
    (type) =>
    (commandId: string, minute: number, fields = {}) =>
      command(type, id, { id: commandId, time: at(minute), ...fields });
  return {
    open: make('open')('open', 0, { settings: JSON.stringify({ ...usual, clock: 'event', ...settings }) }),
    request: make('request'),
    offer: (commandId: string, minute: number, reward: number, usd: string) =>
      make('request')(commandId, minute, { options: [option('take', reward, { usd })] }),
    outcome: make('outcome'),
    revise: (commandId: string, minute: number, changes, fields = {}) =>
      make('revise')(commandId, minute, { settings: JSON.stringify(changes), ...fields }),
    adjust: make('adjust'),
    pause: make('pause'),
    resume: make('resume'),
    close: (minute: number) => make('close')('close', minute),
    tick: (minute: number) => make('tick')('', minute),
  };
}
