/**
 * The rounds whose outcome the dual still waits for. It turns the ledger's entries into calls on the learner,
 * and into lessons that hold only what the campaign's feedback lets a learner see.
 */
import { awaitsRewards, forecastsEachRequest, traitsOf, VOID } from '@paceline/campaign';
import type { DualLearner, Pace, SeenRound } from '@paceline/learners';
import type { HoldsExpired, Lesson, Option, OutcomeRecorded, Reason } from '@paceline/schemas';
import { type OpenRound, type SavedWaiting, Waiting } from './waiting.ts';

/** Reasons for which the draw played no part, so that a bandit has nothing to learn from the round. */
const IDLE: ReadonlySet<Reason> = new Set(['paused', 'not_started', 'ended', 'closed', 'stopped', 'reported']);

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
    const { settings } = this.pace;
    const { holds, showsAll, showsGranted } = traitsOf(settings);
    const { decision, planned } = seen;
    const [holding, teaches] = [decision.granted >= 0, awaitsRewards(settings)];
    if (!holds) return;
    if (holding || showsAll || teaches) {
      const owesCost = !showsAll && forecastsEachRequest(settings);
      this.waiting.add({ decision, planned, holding, cost: null, reward: null, taught: !teaches, owesCost });
    }
    if (!holding && showsGranted && !IDLE.has(decision.reason)) this.learn(seen, [], null);
  }

  recorded({ round: number, action, settlement, reward, won, options, taken }: OutcomeRecorded): void {
    const round = this.waiting.find(number);
    if (!round) return;
    if (taken !== null && taken !== action) round.taken = taken;
    if (settlement) this.pay(round, settlement.cost, won);
    round.reward = reward ?? round.reward;
    const { settings } = this.pace;
    if (options && !round.taught && traitsOf(settings).showsAll) {
      round.taught = true;
      this.learn(
        round,
        options.map(({ action, reward, cost }) => ({ action, reward, cost, mean: null })),
        forecastsEachRequest(settings) ? { inputs: this.waiting.inputsOf(number, action)!, shows: 'all' } : null,
      );
    }
    this.conclude(round, settlement !== null);
  }

  expired({ fromRound, throughRound, charged }: HoldsExpired): void {
    for (const number of this.waiting.between(fromRound, throughRound)) {
      const round = this.waiting.find(number)!;
      if (!round.holding) continue;
      const { amounts } = round.decision;
      this.pay(round, charged ? amounts : amounts.map(() => 0), null);
      this.conclude(round, number <= this.forgottenThrough);
    }
  }

  forgotten(throughRound: number): void {
    const { settings } = this.pace;
    const countsAsZero = !traitsOf(settings).showsAll && settings.onMissingReward === 'zero';
    const from = this.forgottenThrough + 1;
    this.forgottenThrough = throughRound;
    for (const number of this.waiting.between(from, throughRound)) {
      const round = this.waiting.find(number)!;
      if (countsAsZero) round.reward ??= 0;
      else round.taught ||= round.reward === null;
      if (!round.holding && !round.cost) [round.taught, round.owesCost] = [true, false];
      this.conclude(round, true);
    }
  }

  private pay(round: OpenRound, cost: number[], won: boolean | null): void {
    round.cost = cost;
    if (!round.holding) return;
    round.holding = false;
    this.learner.paid?.(round, cost, won);
  }

  /**
   * Teaches what has become known of the action that was done, and lets go of a round that has no more to tell.
   * A reward waits for the hold to end. A cost that is taught apart waits until it `isFinal`: a timeout's is a guess.
   */
  private conclude(round: OpenRound, isFinal: boolean): void {
    const { settings } = this.pace;
    const { cost, reward, decision, taken } = round;
    const [ofReward, ofCost] = [!round.taught && reward !== null, round.owesCost === true && isFinal];
    if (cost && (ofReward || ofCost) && !traitsOf(settings).showsAll) {
      round.taught ||= ofReward;
      round.owesCost &&= !ofCost;
      const action = taken ?? decision.choice.candidates[decision.granted]!.action;
      const inputs = forecastsEachRequest(settings) ? this.waiting.inputsOf(decision.round, action) : null;
      const shows = ofReward && ofCost ? 'all' : ofCost ? 'cost' : 'reward';
      const options = [{ action, reward: ofReward ? reward! : 0, cost, mean: null }];
      if (action !== VOID && inputs !== undefined) this.learn(round, options, inputs && { inputs, shows }, taken);
    }
    this.waiting.update(round);
  }

  /** An action that was `taken` instead was not drawn, so it has no chance. */
  private learn(seen: SeenRound, options: Option[], grounds: Lesson['grounds'], taken?: string): void {
    const { round, granted, probability, choice } = seen.decision;
    const action = taken ?? (granted < 0 ? VOID : choice.candidates[granted]!.action);
    const lesson = { round, action, probability: taken ? 0 : probability, prices: choice.prices, options, grounds };
    this.learner.learned?.(seen, lesson);
    this.teach(lesson);
  }
}
