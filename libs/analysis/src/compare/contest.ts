/** Runs every pacer over the same commands, with the same plan and ledger. */
import { type TargetFigure, unitsPerWhole } from '@paceline/campaign';
import { type Rival, RIVALS } from '@paceline/learners';
import { InputError } from '@paceline/messages';
import type { Command, CommandRejected, Posting } from '@paceline/schemas';
import { targetsOf } from '../target-tally.ts';
import { type Entrant, entrantOf, type Score, scoreOf } from './entrants.ts';
import { type Gains, tune } from './tuning.ts';
import { type Yardstick, YardstickBuilder } from './yardstick.ts';

/** Unless told otherwise, rivals may drift this many times as far as `adaptive` did, and at least this far. */
const DRIFT_LEEWAY = 2;
const LEAST_DRIFT_LIMIT = 0.01;

export interface PacerResult {
  pacer: string;
  reward: number;
  /** Only where the campaign has any. */
  targets?: TargetFigure[];
  /** Reward over the benchmark, or with `minimize` the benchmark over the spend. Null where either is zero or unknown. */
  share: number | null;
  /** By resource, the share of its budget. */
  budgetUsed: Record<string, number>;
  drift: number;
  stoppingTime: number;
  /** Null for a preset. */
  tuning: { gains: Gains; runs: number } | null;
}

export interface Comparison {
  campaign: string;
  rounds: number;
  /** Each figure is a mean over this many seeds. */
  seeds: number;
  benchmark: { name: string; value: number | null; reason?: string; minimized?: string; capsLeftOut?: string[] };
  maxDrift: number;
  pacers: PacerResult[];
}

export interface ContestOptions {
  maxDrift?: number;
  /** Told of each run as it starts. */
  onRun(pacer: string, run: number): void;
}

/** Scores the first entrant, and learns from its run what the log allows. */
async function survey(entrant: Entrant): Promise<Yardstick & { ours: Score }> {
  const builder = new YardstickBuilder(entrant.settings);
  let rejected: CommandRejected | undefined;
  function watch(posting: Posting): void {
    rejected ??= posting.entries.find((entry) => entry.type === 'CommandRejected');
    builder.add(posting);
  }
  const ours = scoreOf(entrant, { watch });
  if (rejected) throw new InputError(`${rejected.command} ${rejected.id} was rejected: ${rejected.detail}`);
  return { ...(await builder.finish()), ours };
}

/** `batches` are an option log's commands, beginning with its `open`. */
export async function runContest(batches: readonly Command[][], options: ContestOptions): Promise<Comparison> {
  const adaptive = entrantOf('adaptive', batches);
  const { settings, openings } = adaptive;
  options.onRun('adaptive', 1);
  const { ours, rounds, against, value, reason, prices, capsLeftOut } = await survey(adaptive);
  const maxDrift = options.maxDrift ?? Math.min(1, Math.max(LEAST_DRIFT_LIMIT, DRIFT_LEEWAY * ours.drift));

  const minimize = settings.aims?.minimize ?? -1;
  const minimized = settings.resources[minimize];

  function resultOf(
    pacer: string,
    { reward, used, spent, tallied, drift, stoppingTime }: Score,
    tuning: PacerResult['tuning'],
  ): PacerResult {
    const budgetUsed = Object.fromEntries(settings.resources.map(({ name }, i) => [name, used[i]!]));
    const [part, whole] = minimized ? [value, spent[minimize]! / unitsPerWhole(minimized.decimals)] : [reward, value];
    const share = part !== null && whole ? part / whole : null;
    return {
      pacer,
      reward,
      ...targetsOf(settings, tallied, { reward, spent }),
      share,
      budgetUsed,
      drift,
      stoppingTime,
      tuning,
    };
  }

  function tuned(name: string, rival: Rival): PacerResult {
    const entrant = (gains: Gains): Entrant => ({ ...adaptive, learners: rival.learners(gains, prices) });
    let runs = 0;
    const tuning = tune(rival.gains, maxDrift, (gains, giveUpAtDrift) => {
      options.onRun(name, ++runs);
      return scoreOf(entrant(gains), { giveUpAtDrift });
    });
    return resultOf(name, scoreOf(entrant(tuning.gains)), tuning);
  }

  const pacers = [resultOf('adaptive', ours, null)];
  for (const preset of ['paper', 'asap'] as const) {
    options.onRun(preset, 1);
    pacers.push(resultOf(preset, scoreOf(entrantOf(preset, batches)), null));
  }
  for (const [name, rival] of Object.entries(RIVALS)) pacers.push(tuned(name, rival));
  return {
    campaign: settings.id,
    rounds,
    seeds: openings.length,
    benchmark: {
      name: against,
      value,
      ...(reason && { reason }),
      ...(minimized && { minimized: minimized.name }),
      ...(settings.caps.length > 0 && { capsLeftOut }),
    },
    maxDrift,
    pacers,
  };
}
