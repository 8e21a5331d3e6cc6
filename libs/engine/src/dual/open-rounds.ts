/**
 * The rounds whose outcome the dual still waits for. It turns the ledger's entries into calls on the learner,
 * and into lessons that hold only what the campaign's feedback lets a learner see.
 */
import { traitsOf, VOID } from '@paceline/campaign';
import type { DualLearner, Pace, SeenRound } from '@paceline/learners';
import type { HoldsExpired, Lesson, Option, OutcomeRecorded, Reason } from '@paceline/schemas';
import { rulesOf } from '../versions.ts';
import { type OpenRound, type SavedWaiting, Waiting } from './waiting.ts';

/** Reasons for which the draw played no part, so that a bandit has nothing to learn from the round. */
const IDLE: ReadonlySet<Reason> = new Set(['paused', 'not_started', 'ended', 'closed', 'stopped']);

export interface SavedOpenRounds {
  waiting: SavedWaiting;
  forgottenThrough: number;
}

export class OpenRounds {
  private readonly waiting: Waiting;
  private forgottenThrough: number;

  constructor(
    private readonly pace: Readonly<Pace>,
    private readonly learner: DualLearner,
    private readonly teach: (lesson: Lesson) => void,
    saved?: SavedOpenRounds,
  ) {
    this.waiting = new Waiting(pace.settings, saved?.waiting);
    this.forgottenThrough = saved?.forgottenThrough ?? 0;
  }

  save(): SavedOpenRounds {
    return { waiting: this.waiting.save(), forgottenThrough: this.forgottenThrough };
  }

  decided(seen: SeenRound): void {
    const { holds, learnsRewards, showsAll, showsGranted } = traitsOf(this.pace.settings);
    const { decision, planned } = seen;
    const holding = decision.granted >= 0;
    if (!holds) return;
    if (holding || showsAll || (showsGranted && rulesOf(this.pace.settings.rules).takesTaken)) {
      const taught = !learnsRewards;
      this.waiting.add({ decision, planned, holding, cost: null, reward: null, taught });
    }
    if (!holding && showsGranted && !IDLE.has(decision.reason)) this.learn(seen, []);
  }

  recorded({ round: number, action, settlement, reward, won, options, taken }: OutcomeRecorded): void {
    const round = this.waiting.find(number);
    if (!round) return;
    if (taken !== null && taken !== action) round.taken = taken;
    if (settlement) this.pay(round, settlement.cost, won);
    round.reward ??= reward;
    if (options && !round.taught && traitsOf(this.pace.settings).showsAll) {
      round.taught = true;
      this.learn(
        round,
        options.map(({ action, reward, cost }) => ({ action, reward, cost, mean: null })),
      );
    }
    this.conclude(round);
  }

  expired({ fromRound, throughRound, charged }: HoldsExpired): void {
    for (const number of this.waiting.between(fromRound, throughRound)) {
      const round = this.waiting.find(number)!;
      if (!round.holding) continue;
      const { amounts } = round.decision;
      this.pay(round, charged ? amounts : amounts.map(() => 0), null);
      this.conclude(round);
    }
  }

  forgotten(throughRound: number): void {
    const { settings } = this.pace;
    const countsAsZero = traitsOf(settings).showsGranted && settings.onMissingReward === 'zero';
    const from = this.forgottenThrough + 1;
    this.forgottenThrough = throughRound;
    for (const number of this.waiting.between(from, throughRound)) {
      const round = this.waiting.find(number)!;
      if (countsAsZero) round.reward ??= 0;
      else round.taught ||= round.reward === null;
      round.taught ||= !round.holding && !round.cost;
      this.conclude(round);
    }
  }

  private pay(round: OpenRound, cost: number[], won: boolean | null): void {
    round.cost = cost;
    if (!round.holding) return;
    round.holding = false;
    this.learner.paid?.(round, cost, won);
  }

  /** Teaches a bandit round once both its cost and its reward are known, and lets go of a round that is done. */
  private conclude(round: OpenRound): void {
    const { cost, reward, decision, taken } = round;
    if (!round.taught && cost && reward !== null && traitsOf(this.pace.settings).showsGranted) {
      round.taught = true;
      const action = taken ?? decision.choice.candidates[decision.granted]!.action;
      if (action !== VOID) this.learn(round, [{ action, reward, cost, mean: null }], taken);
    }
    this.waiting.update(round);
  }

  /** An action that was `taken` instead was not drawn, so it has no chance. */
  private learn(seen: SeenRound, options: Option[], taken?: string): void {
    const { round, granted, probability, choice } = seen.decision;
    const action = taken ?? (granted < 0 ? VOID : choice.candidates[granted]!.action);
    const lesson = { round, action, probability: taken ? 0 : probability, prices: choice.prices, options };
    this.learner.learned?.(seen, lesson);
    this.teach(lesson);
  }
}
