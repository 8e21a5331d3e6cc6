/**
 * The contract that every learner keeps: it is deterministic, stays finite and in its domain, resumes exactly from a
 * snapshot, and learns. Each learner has a test file here that calls `describeContract`.
 */
import type { CampaignDocument } from '@paceline/campaign';
import type { Learners } from '@paceline/learners';
import type { Feedback, RoundDecided } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { type Conditions, runTrial, type TrialResult } from './trial.ts';
import { campaignFor, ROUNDS } from './world.ts';

export interface Contract {
  /** The campaign keys that select these learners. */
  campaign: Partial<CampaignDocument>;
  /** For learners that no preset selects. */
  learners?: Learners;
  /** Left out, all but `estimated`. */
  feedbacks?: Feedback[];
  /** False for learners that do no pacing, or whose own tests ask them to learn. */
  learns?: boolean;
}

type Trouble = Omit<Conditions, 'feedback'> & { hasMin?: boolean };

const SHORT = 600;
const DAY = { start: '2026-03-08 00:00', end: '2026-03-09 00:00', timeZone: 'America/New_York', expectedRounds: SHORT };
const CASH = { budget: 20 * SHORT, maxCost: 100, decimals: 0 };

/** Outcomes overtake each other, and every seventh never comes. */
const disorder = (round: number): number | null => (round % 7 === 0 ? null : (round * 37) % 41);

function troubles(feedback: Feedback): Record<string, Trouble> {
  const withCash = (cash: object): Trouble => ({
    campaign: { resources: { ...campaignFor(feedback, SHORT).resources, cash: { ...CASH, ...cash } } },
  });
  const budget = (amount: number): object => ({ resources: { cash: { budget: amount } } });
  return {
    'a lag': { campaign: { lag: 20 } },
    'late, missing and out-of-order outcomes': { delay: disorder },
    'no outcomes at all': { delay: () => null },
    'released holds, and costs that come long after them': {
      campaign: { onTimeout: 'release' },
      delay: (round) => (round % 7 === 0 ? null : (round * 37) % 110),
    },
    'narrowed actions': { offers: (round, action) => (round + action.length) % 3 > 0 && round % 50 > 0 },
    'a pause': { paused: (round) => round > 100 && round < 400 },
    revisions: {
      campaign: { lag: 5 },
      delay: disorder,
      revisions: {
        100: feedback === 'auction' ? budget(20_000) : { actions: ['extra'] },
        200: budget(0),
        300: budget(1e9),
        400: { plan: { weights: [1, 1, 0, 5] }, horizon: { rounds: 2 * SHORT } },
      },
    },
    'a budget of zero': withCash({ budget: 0 }),
    'a budget that cannot be spent': withCash({ budget: 1e15 }),
    'a start price of zero': withCash({ startPrice: 0 }),
    'an absurd start price': withCash({ startPrice: 1e30 }),
    'closed slots': { campaign: { plan: { weights: [0, 1, 0, 1e-20, 2, 0] } } },
    'one short closed slot': { campaign: { plan: { weights: [1, 0, 1], starts: [1, 300, 310] } } },
    'a clock horizon': {
      campaign: { horizon: DAY, plan: { hours: Array.from({ length: 24 }, (_, hour) => hour % 5) } },
    },
    'a minimum': { ...withCash({ min: CASH.budget }), hasMin: true, delay: disorder },
    'targets and slack': {
      campaign: { targets: { costPerReward: { cash: 4 }, meanReward: 3 }, minimize: 'cash', slack: '30%' },
    },
    'short periods with a learned plan': { campaign: { horizon: { every: 70 }, plan: 'learned', slack: '100%' } },
    'paced keys': {
      campaign: { lag: 5, caps: { each: { resource: 'cash', by: 'action', max: 4_000, pace: true } } },
      delay: disorder,
    },
    'a single round': { rounds: 1 },
  };
}

/** What is wrong with a round's choice, if anything. Only a minimum may take a price below zero. */
function faultOf(
  { choice: { prices, candidates, voidProbability, voidRank } }: RoundDecided,
  least: number,
): string | null {
  const chances = [voidProbability, ...candidates.map(({ probability }) => probability)];
  if (!prices.every((price) => price >= least && Number.isFinite(price))) return 'a price is out of its range';
  if (!chances.every((chance) => chance >= 0 && chance <= 1)) return 'a probability is outside [0, 1]';
  if (Math.abs(chances.reduce((sum, chance) => sum + chance) - 1) > 1e-9) return 'the probabilities do not sum to 1';
  if (!Number.isInteger(voidRank) || voidRank < 0 || voidRank > candidates.length) return 'voidRank is out of range';
  if (new Set(candidates.map(({ action }) => action)).size < candidates.length) return 'a candidate is listed twice';
  const whole = candidates.every(({ cost }) =>
    cost.every((units) => Number.isInteger(units) && units >= 0 && units <= 100),
  );
  return whole ? null : 'a cost or bid is not whole units within its limit';
}

/** Faster than comparing the objects, and as exact, since a number's text names one number. */
function traceOf({ decisions }: TrialResult): string[] {
  return decisions.map((decision) => JSON.stringify(decision));
}

/** The reward of a pacer that takes the first action, or bids its limit, until the budget is gone. */
const UNPACED_REWARD = { auction: 2 * ROUNDS, other: 1.5 * ROUNDS };

export function describeContract(name: string, contract: Contract): void {
  const { feedbacks = ['upfront', 'full', 'bandit', 'auction'], learns = true } = contract;
  describe.each(feedbacks)(`${name} with %s feedback`, (feedback) => {
    const run = (trouble: Trouble): TrialResult =>
      runTrial({
        learners: contract.learners,
        feedback,
        rounds: SHORT,
        ...trouble,
        campaign: { ...contract.campaign, ...trouble.campaign },
      });

    it('is deterministic', () => {
      expect(traceOf(run({}))).toEqual(traceOf(run({})));
    });

    it.each(Object.entries(troubles(feedback)))('stays in its domain and resumes exactly, given %s', (_, trouble) => {
      const result = run(trouble);
      expect(
        result.decisions.flatMap((decision) => faultOf(decision, trouble.hasMin ? -Infinity : 0) ?? []).slice(0, 1),
      ).toEqual([]);
      expect(traceOf(run({ ...trouble, restartEvery: 37 }))).toEqual(traceOf(result));
    });

    if (!learns) return;
    const steady: Record<string, Trouble> = {
      'prompt outcomes': {},
      'a lag and late outcomes': { campaign: { lag: 30 }, delay: (round) => round % 60 },
    };
    it.each(Object.entries(steady))(
      'learns to beat no pacing by a third, and makes the budget last, given %s',
      (_, trouble) => {
        const { reward, decisions } = run({ ...trouble, rounds: ROUNDS });
        expect(reward).toBeGreaterThan((4 / 3) * UNPACED_REWARD[feedback === 'auction' ? 'auction' : 'other']);
        expect(decisions.findLast(({ granted }) => granted >= 0)!.round).toBeGreaterThan(0.75 * ROUNDS);
      },
    );
  });
}
