/** The paper's regret bounds for a campaign, as the summary's `theory` block. */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { ln } from '../math.ts';
import { type PaperConstants, paperConstants, type Variant } from './constants.ts';
import { dualNamed } from './dual.ts';
import { Exp3Ix } from './exp3-ix.ts';
import { Hedge } from './hedge.ts';
import { dualSpace } from './pricing.ts';

const DELTA = 0.05;

export interface Theory {
  variant: Variant;
  rhoMin: number;
  /** The benchmark that the theorem concerns: OPT_D or OPT_H. */
  against: 'dynamic' | 'fixed';
  /** The most regret over the whole horizon, in the campaign's reward. Null where no theorem applies. */
  bound: number | null;
  /** The same against that benchmark with tolerance. Present only where a tolerance is set. */
  boundWithTolerance?: number | null;
  /** The least chance that the bound holds. */
  confidence: number | null;
  /** Whether earning nothing would also meet the bound. */
  vacuous: boolean | null;
  /** The theorem and its worth, or why none applies. */
  note: string;
}

/** What a run showed that its settings don't. Before a launch there is nothing to give. */
export interface RunFacts {
  revised?: boolean;
  paused?: boolean;
  adjusted?: boolean;
  /** A request came while an earlier round's outcome was still due. */
  lateFeedback?: boolean;
  /** A request offered fewer than all of the actions. */
  narrowed?: boolean;
  /** A request was not paced, or had a floor or an auction of its own. */
  conditions?: boolean;
  /** The benchmarks over the whole horizon, if known. They sharpen `vacuous`. */
  benchmarks?: { dynamic?: number | null; fixed?: number | null };
}

/** Why no theorem applies, if none does. */
function objection(settings: Settings, constants: PaperConstants, facts: RunFacts): string | undefined {
  const { preset, resources } = settings;
  const objections: [boolean | undefined, string][] = [
    [preset === 'adaptive', 'the adaptive learners'],
    [preset === 'asap', 'the asap preset, which does no pacing'],
    [settings.lag > 0, 'a lag'],
    [settings.horizon.timeZone !== null, 'a clock horizon'],
    [settings.renewal !== null, 'budgets that renew'],
    [settings.caps.length > 0, 'caps'],
    [resources.some(({ pace }) => !pace), 'a resource with pace: false'],
    [settings.fallback !== null, 'a fallback'],
    [traitsOf(settings).estimates, 'estimated feedback'],
    [settings.firstPrice, 'a first-price auction'],
    [Boolean(settings.aims ?? settings.slack), 'targets, minimums or slack'],
    [facts.conditions, 'requests that set paced, floor or auction'],
    [facts.revised, 'a revised campaign'],
    [facts.paused, 'a campaign that was paused'],
    [facts.adjusted, 'adjusted spend'],
    [facts.lateFeedback, 'late or missing outcomes'],
    [facts.narrowed && traitsOf(settings).learnsRewards, 'requests that narrow the actions'],
    [settings.maxAhead !== null, 'maxAhead'],
    [resources.some(({ startPrice }) => startPrice !== null), 'a startPrice'],
    [resources.some(({ budget }) => budget === 0), 'a budget of zero'],
    [constants.largestEntry > 1 + 1e-12, 'a plan that gives a round more than it can cost'],
    [
      constants.variant === 'standard' && constants.smallestEntry < constants.rhoMin,
      'the standard variant with a closed slot',
    ],
  ];
  const found = objections.find(([applies]) => applies);
  return found && `no theorem covers ${found[1]}`;
}

function primalRegret(settings: Settings): number {
  const {
    actions,
    horizon: { rounds },
  } = settings;
  const { showsAll, showsGranted } = traitsOf(settings);
  if (showsAll) return Hedge.regretBound(actions.length + 1, rounds);
  return showsGranted ? Exp3Ix.regretBound(actions.length + 1, rounds, DELTA) : 0;
}

/** The bound with rewards in [0, 1]. The theorems of one variant differ only in R^P and in their concentration terms. */
function scaledBound(settings: Settings, constants: PaperConstants): number {
  const { rounds } = settings.horizon;
  const bandit = traitsOf(settings).showsGranted;
  const radius = 1 / constants.rhoMin;
  const dual = dualNamed(settings.dual).regretBound(dualSpace(constants, rounds));
  const primal = primalRegret(settings);
  const learning = 2 * radius * dual + (1 + 2 * radius) * primal;
  const logTerm = ln(rounds / DELTA);
  const deviation = Math.sqrt(2 * rounds * logTerm);
  if (constants.variant !== 'meta') {
    // The paper calls the skipped rounds negligible. Each can lose at most 1, which is counted here.
    const skipped = constants.variant === 'skip-thin' ? constants.thinRounds : 0;
    return 1 + radius + learning + (bandit ? 4 : 8) * (1 + radius) * deviation + skipped;
  }
  const threeQuarters = rounds / Math.sqrt(Math.sqrt(rounds));
  const earlyStop = (14 / constants.rho) * ((bandit ? 0 : Math.sqrt(logTerm)) + (primal + dual) / Math.sqrt(rounds));
  return (earlyStop + 1) * threeQuarters + ((bandit ? 4 : 8) + 4 * radius) * deviation + learning;
}

/** Section 5.2 adds D Σ_t Σ_i ε to every bound. */
function toleranceTerm({ resources, horizon }: Settings, { scales, rhoMin }: PaperConstants): number {
  const perRound = resources.reduce((sum, { tolerance }, resource) => sum + (tolerance ?? 0) * scales[resource]!, 0);
  return (horizon.rounds * perRound) / rhoMin;
}

const SOURCES: Partial<Record<Settings['feedback'], string[]>> = {
  upfront: ['Section 3.1', 'Section 5.1'],
  auction: ['Section 3.1', 'Section 5.1'],
  full: ['Section 4.1', 'Appendix C.2'],
  bandit: ['Appendix D.1', 'Appendix D.2'],
};

export function theoryOf(settings: Settings, facts: RunFacts = {}): Theory {
  const { feedback, maxReward, horizon, resources } = settings;
  const constants = paperConstants(settings);
  const { variant, rhoMin } = constants;
  const against = traitsOf(settings).learnsRewards ? 'fixed' : 'dynamic';
  const tolerant = resources.some(({ tolerance }) => tolerance !== null);
  const note = objection(settings, constants, facts);
  if (note) {
    const none = { bound: null, ...(tolerant && { boundWithTolerance: null }), confidence: null, vacuous: null };
    return { variant, rhoMin, against, ...none, note };
  }
  const bound = maxReward * scaledBound(settings, constants);
  const vacuous = bound >= (facts.benchmarks?.[against] ?? maxReward * horizon.rounds);
  const source = `the theorem in the paper's ${SOURCES[feedback]![variant === 'meta' ? 1 : 0]}`;
  return {
    variant,
    rhoMin,
    against,
    bound,
    ...(tolerant && { boundWithTolerance: bound + maxReward * toleranceTerm(settings, constants) }),
    // 1 − 3δ under meta, but for a bandit's 1 − (δ + δ_P). Otherwise 1 − 2δ.
    confidence: variant === 'meta' && !traitsOf(settings).showsGranted ? 0.85 : 0.9,
    vacuous,
    note: vacuous ? `${source}; vacuous here, since earning nothing would meet it` : source,
  };
}
