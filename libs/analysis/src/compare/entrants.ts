/** A pacer with the commands that it is to be run on, and its score. */
import { type CampaignDocument, resolveSettings, traitsOf } from '@paceline/campaign';
import { addAmounts, foldPosting, LEARNERS, Loop, measureDrift, openFold } from '@paceline/engine';
import type { Learners } from '@paceline/learners';
import type { Command, Posting, Preset, Settings } from '@paceline/schemas';
import { meanOf } from '../statistics.ts';
import { meanTallied, type Tallied, TargetTally } from '../target-tally.ts';

/**
 * Learners that draw their actions are averaged over seeds, or tuning would only pick the luckiest run.
 * A long log averages itself, so the seeds stop once they add up to this many rounds.
 */
const MOST_SEEDS = 5;
const ENOUGH_ROUNDS = 100_000;

export interface Entrant {
  settings: Settings;
  learners: Learners;
  /** The campaign's `open`, for each seed. */
  openings: Command[];
  /** Every command after it. */
  batches: readonly Command[][];
}

export interface Score {
  reward: number;
  /** The share of each resource's budget that was spent, over the periods that had requests. */
  used: number[];
  /** In units, over all the periods. */
  spent: number[];
  tallied: Tallied;
  /** The largest over the resources and the periods. */
  drift: number;
  stoppingTime: number;
}

export interface Scoring {
  /** Sees the postings of the first seed. */
  watch?(posting: Posting): void;
  /** Stops early once the drift is sure to end above this. */
  giveUpAtDrift?: number;
}

/** An option log's commands under a preset. `dual`, `primal` and `variant` are kept only for the file's own preset. */
export function entrantOf(preset: Preset, [opening, ...rest]: readonly Command[][]): Entrant {
  const [open, ...first] = opening!;
  const { dual, primal, variant, ...common } = JSON.parse(open!.settings!) as CampaignDocument;
  const document = { ...common, ...(common.preset === preset && { dual, primal, variant }), preset };
  const settings = resolveSettings(document);
  const batches = [first, ...rest];
  const rounds = batches.reduce((sum, batch) => sum + batch.filter(({ type }) => type === 'request').length, 0);
  const seeds = traitsOf(settings).learnsRewards ? Math.min(MOST_SEEDS, Math.ceil(ENOUGH_ROUNDS / rounds)) : 1;
  const openings = Array.from({ length: seeds }, (_, i) => ({
    ...open!,
    settings: JSON.stringify({ ...document, seed: settings.seed + i }),
  }));
  return { settings, learners: LEARNERS, openings, batches };
}

function meanScore(scores: readonly Score[]): Score {
  const mean = (of: (score: Score) => number): number => meanOf(scores.map(of));
  return {
    reward: mean(({ reward }) => reward),
    used: scores[0]!.used.map((_, resource) => mean(({ used }) => used[resource]!)),
    spent: scores[0]!.spent.map((_, resource) => mean(({ spent }) => spent[resource]!)),
    tallied: meanTallied(scores.map(({ tallied }) => tallied)),
    drift: mean(({ drift }) => drift),
    stoppingTime: Math.round(mean(({ stoppingTime }) => stoppingTime)),
  };
}

function scoreOfSeed({ settings, learners, batches }: Entrant, open: Command, scoring: Scoring): Score {
  const { watch, giveUpAtDrift = Infinity } = scoring;
  const loop = new Loop({ learners });
  const campaign = openFold(settings, open.time);
  const [{ totals }, tally] = [campaign, new TargetTally(campaign)];
  /** Totals of the periods that have ended. Their budgets leave out what they passed on. */
  const ended = { budget: totals.budget.map(() => 0), spent: totals.budget.map(() => 0), drift: 0 };
  function fold(posting: Posting): void {
    foldPosting(campaign, posting, ({ carriedOut }) => {
      measureDrift(campaign);
      const kept = totals.budget.map((units, i) => units - carriedOut[i]!);
      addAmounts(ended.budget, kept);
      addAmounts(ended.spent, totals.spent);
      ended.drift = Math.max(ended.drift, ...totals.drift);
    });
  }
  for (const batch of [[open], ...batches]) {
    if (Math.max(ended.drift, ...totals.drift) > giveUpAtDrift) break;
    for (const command of batch) {
      const { posting } = loop.send(command);
      fold(posting);
      tally.add(posting);
      watch?.(posting);
    }
  }
  measureDrift(campaign);
  const { reward, budget, spent, drift, stoppingTime, rounds } = totals;
  addAmounts(ended.budget, budget);
  addAmounts(ended.spent, spent);
  const used = ended.budget.map((units, resource) => (units > 0 ? ended.spent[resource]! / units : 0));
  return {
    reward,
    used,
    spent: ended.spent,
    tallied: tally.finish(),
    drift: Math.max(ended.drift, ...drift),
    stoppingTime: stoppingTime ?? rounds,
  };
}

export function scoreOf(entrant: Entrant, { watch, giveUpAtDrift = Infinity }: Scoring = {}): Score {
  const { openings } = entrant;
  const scores = openings.map((open, seed) =>
    scoreOfSeed(entrant, open, {
      watch: seed === 0 ? watch : undefined,
      giveUpAtDrift: giveUpAtDrift * openings.length,
    }),
  );
  return meanScore(scores);
}
