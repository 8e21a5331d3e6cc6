/**
 * The rounds whose outcome the dual still waits for. It turns the ledger's entries into calls on the learner,
 * and into lessons that hold only what the campaign's feedback lets a learner see.
 */
import { awaitsRewards, forecastsEachRequest, LIMITS, traitsOf, VOID } from '@paceline/campaign';
import type { DualLearner, Pace, SeenRound } from '@paceline/learners';
import type { HoldsExpired, Lesson, Option, OutcomeRecorded, Reason, RoundDecided, Settings } from '@paceline/schemas';
import { type OpenRound, type SavedWaiting, Waiting, worthOf } from './waiting.ts';

/** Reasons for which the draw played no part, so that a bandit has nothing to learn from the round. */
export const IDLE: ReadonlySet<Reason> = new Set(['paused', 'not_started', 'ended', 'closed', 'stopped', 'reported']);

export interface SavedOpenRounds {
  waiting: SavedWaiting;
  /** The last round whose reward is waited for no longer, whose silent cost is not, and whose id is forgotten. */
  forgottenThrough: number;
  freeThrough: number;
  unknownThrough: number;
}

/** Such a learner is taught a cost and a reward apart, each when it comes. */
function makesForecasts(settings: Settings): boolean {
  return awaitsRewards(settings) && (settings.preset === 'adaptive' || forecastsEachRequest(settings));
}

export class OpenRounds {
  unknownThrough: number;
  private readonly waiting: Waiting;
  private forgottenThrough: number;
  private freeThrough: number;

  constructor(
    private readonly pace: Pace,
    private readonly learner: DualLearner,
    private readonly teach: (lesson: Lesson) => void,
    saved?: SavedOpenRounds,
  ) {
    this.waiting = new Waiting(pace.settings, saved?.waiting);
    this.forgottenThrough = saved?.forgottenThrough ?? 0;
    this.freeThrough = saved?.freeThrough ?? 0;
    this.unknownThrough = saved?.unknownThrough ?? 0;
    if (!saved) pace.hoped = 0;
  }

  save(): SavedOpenRounds {
    const { waiting, forgottenThrough, freeThrough, unknownThrough } = this;
    return { waiting: waiting.save(), forgottenThrough, freeThrough, unknownThrough };
  }

  decided(seen: SeenRound): void {
    const { settings } = this.pace;
    const { holds, showsAll, showsGranted } = traitsOf(settings);
    const { decision, planned } = seen;
    const [holding, teaches] = [decision.granted >= 0, awaitsRewards(settings)];
    if (!holds) return;
    if (holding || showsAll || teaches) {
      const owesCost = !showsAll && makesForecasts(settings);
      this.pace.hoped += this.hopedOf(decision);
      this.waiting.add({ decision, planned, holding, cost: null, reward: null, taught: !teaches, owesCost });
    }
    if (!holding && showsGranted && !IDLE.has(decision.reason)) this.learn(seen, [], null);
    if (teaches) this.giveUpCosts();
  }

  recorded({ round: number, action, settlement, reward, won, options, taken }: OutcomeRecorded): void {
    const { settings } = this.pace;
    if (settlement && action !== VOID && !(settlement.late && settings.onTimeout === 'charge'))
      this.learner.reported?.({ round: number, cost: settlement.cost, bid: settlement.bid });
    const round = this.waiting.find(number);
    if (!round) return;
    if (taken !== null && taken !== action) round.taken = taken;
    if (settlement) this.pay(round, settlement.cost, won);
    if (reward !== null) this.earn(round, reward);
    if (options && !round.taught && traitsOf(settings).showsAll) {
      round.taught = true;
      this.learn(
        round,
        options.map(({ action, reward, cost }) => ({ action, reward, cost, mean: null })),
        makesForecasts(settings) ? { inputs: this.waiting.inputsOf(number, action)!, shows: 'all' } : null,
      );
    }
    this.conclude(round, settlement !== null);
  }

  /** Where holds are released, a cost whose id is unknown is most likely a late one. */
  unmatched(cost: readonly number[]): void {
    if (this.unknownThrough > 0 && this.pace.settings.onTimeout === 'release')
      this.learner.reported?.({ round: this.unknownThrough, cost, bid: null, isForgotten: true });
  }

  expired({ fromRound, throughRound, charged }: HoldsExpired): void {
    for (const number of this.waiting.between(fromRound, throughRound)) {
      const round = this.waiting.find(number)!;
      if (!round.holding) continue;
      const { amounts } = round.decision;
      if (charged) this.learner.reported?.({ round: number, cost: amounts, bid: null });
      this.pay(round, charged ? amounts : amounts.map(() => 0), null);
      this.conclude(round, number <= (this.waitsForSilence() ? this.freeThrough : this.forgottenThrough));
    }
  }

  forgotten(throughRound: number): void {
    const { settings } = this.pace;
    const countsAsZero = !traitsOf(settings).showsAll && settings.onMissingReward === 'zero';
    const from = this.forgottenThrough + 1;
    this.forgottenThrough = throughRound;
    for (const number of this.waiting.between(from, throughRound)) {
      const round = this.waiting.find(number)!;
      if (countsAsZero) this.earn(round, round.reward ?? 0);
      else round.taught ||= round.reward === null;
      if (!round.holding && !round.cost) [round.taught, round.owesCost] = [true, false];
      this.conclude(round, !this.waitsForSilence());
    }
  }

  /** A hold that was released may only be late, and the learner can tell. */
  private waitsForSilence(): boolean {
    return this.pace.settings.onTimeout === 'release' && this.learner.freeThrough !== undefined;
  }

  /** Teaches that the silent rounds were free, once the learner says so. One that is too old to wait for teaches no cost. */
  private giveUpCosts(): void {
    const free = this.waitsForSilence() ? Math.floor(this.learner.freeThrough!()) : 0;
    const [from, tooOld] = [this.freeThrough + 1, Math.max(this.unknownThrough, this.pace.rounds - LIMITS.openHolds)];
    this.freeThrough = Math.max(this.freeThrough, free, Math.min(tooOld, this.forgottenThrough));
    if (this.pace.settings.onTimeout !== 'release') return;
    for (const number of this.waiting.between(from, this.freeThrough)) {
      const round = this.waiting.find(number)!;
      round.owesCost &&= (number <= free && number > this.unknownThrough) || round.holding;
      this.conclude(round, true);
    }
  }

  /** What a round counts as having earned until its reward comes. */
  private hopedOf({ round, choice, granted }: RoundDecided): number {
    const { settings, roundsBefore } = this.pace;
    return awaitsRewards(settings) && round > roundsBefore ? (worthOf(choice.candidates[granted]) ?? 0) : 0;
  }

  private earn(round: OpenRound, reward: number): void {
    if (round.reward === null) this.pace.hoped -= this.hopedOf(round.decision);
    round.reward = reward;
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
      const granted = decision.choice.candidates[decision.granted]!.action;
      const shows = ofReward && ofCost ? 'all' : ofCost ? 'cost' : 'reward';
      this.teachOf(round, { action: taken ?? granted, reward: ofReward ? reward! : 0, cost, mean: null }, shows);
      // An action that failed over earned nothing itself.
      if (ofCost && taken && taken !== VOID)
        this.teachOf(round, { action: granted, reward: 0, cost, mean: null }, 'reward');
    }
    this.waiting.update(round);
  }

  private teachOf(round: OpenRound, option: Option, shows: NonNullable<Lesson['grounds']>['shows']): void {
    const inputs = makesForecasts(this.pace.settings)
      ? this.waiting.inputsOf(round.decision.round, option.action)
      : null;
    if (option.action !== VOID && inputs !== undefined)
      this.learn(round, [option], inputs && { inputs, shows }, round.taken);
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
