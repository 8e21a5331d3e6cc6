/**
 * The primal half of Algorithms 1 to 3, for the primal service: the best response where options are known
 * (Algorithm 1, line 7), and otherwise Hedge or EXP3-IX on the payoff f − λ·c at the round's own λ (Algorithm 2).
 *
 * Beyond the paper: a narrowed request gets the mixture over what it offers, and an action counts as void in every
 * round that lacks it. So an added action starts level with void. The mixture knows nothing of keys, so a request also
 * lacks any action whose toll could pass the top reward.
 */
import { slotAt, traitsOf, VOID } from '@paceline/campaign';
import type { Lesson, PriceUpdate, Settings } from '@paceline/schemas';
import type { Offer, PrimalLearner, Ranking } from '../learner.ts';
import { bestBid, bestResponse, charge, rank, tollOn } from '../ranking.ts';
import { paperConstants, skippedSlots } from './constants.ts';
import { Exp3Ix } from './exp3-ix.ts';
import { Hedge } from './hedge.ts';
import { primalSpace } from './minimiser.ts';
import { isPlay } from './play.ts';

/** Each arm's name and its entry in the minimiser's state. */
type Saved = [string, number][];

const VOID_ARM = 0;

/** A minimiser and what it was made for. */
interface Tuned {
  settings: Settings;
  skipped: Set<number>;
  arms: Map<string, number>;
  minimiser: Hedge | Exp3Ix;
}

function tune(settings: Settings, saved: Saved): Tuned {
  const constants = paperConstants(settings);
  const names = [VOID, ...(traitsOf(settings).learnsRewards ? settings.actions.map(({ name }) => name) : [])];
  const known = new Map(saved);
  const state = names.map((name) => known.get(name) ?? known.get(VOID) ?? 0);
  const space = primalSpace(constants.rhoMin, settings.horizon.rounds);
  return {
    settings,
    skipped: skippedSlots(constants),
    arms: new Map(names.map((name, arm) => [name, arm])),
    minimiser: traitsOf(settings).showsGranted ? new Exp3Ix(space, state) : new Hedge(space, state),
  };
}

export class PaperPrimal implements PrimalLearner {
  private tuned: Tuned;

  constructor(settings: Settings, saved: Saved = []) {
    this.tuned = tune(settings, saved);
  }

  choose(offer: Offer): Ranking {
    const { settings, skipped } = this.tuned;
    if (skipped.size > 0 && skipped.has(slotAt(settings.horizon, offer.position))) {
      return { candidates: offer.candidates, voidRank: 0, voidProbability: 1 };
    }
    if (traitsOf(settings).learnsRewards) return this.mix(offer);
    return traitsOf(settings).bids ? bestBid(offer) : bestResponse(offer);
  }

  learn({ lessons }: PriceUpdate): void {
    const { minimiser } = this.tuned;
    for (const lesson of lessons) {
      if (minimiser instanceof Exp3Ix && isPlay(lesson)) this.chargePlay(lesson, minimiser);
      else this.takePayoffs(lesson);
    }
  }

  revise(settings: Settings): void {
    this.tuned = tune(settings, this.save());
  }

  save(): Saved {
    return [...this.tuned.arms].map(([name, arm]) => [name, this.tuned.minimiser.state[arm]!]);
  }

  private mix({ candidates, mustServe }: Offer): Ranking {
    const { minimiser, settings } = this.tuned;
    const open = candidates.filter(({ toll, cost }) => tollOn(toll, cost) < settings.maxReward);
    const [arms, hasVoid] = [open.map(({ action }) => this.armOf(action)), !mustServe || open.length === 0];
    const mixture = minimiser.mixture(hasVoid ? [VOID_ARM, ...arms] : arms);
    const voidProbability = hasVoid ? mixture.shift()! : 0;
    open.forEach((candidate, index) => (candidate.probability = mixture[index]!));
    const scores = candidates.map(({ probability }) => probability);
    return rank(candidates, scores, voidProbability, voidProbability);
  }

  /** An action may have been retired since. */
  private chargePlay({ action, probability, options }: Lesson, minimiser: Exp3Ix): void {
    const { arms } = this.tuned;
    if (arms.has(action)) minimiser.play(this.armOf(action), probability);
    for (const lacked of options) if (arms.has(lacked.action)) minimiser.play(this.armOf(lacked.action), 1);
  }

  /** EXP3-IX weighs a payoff by its chance, so an action that was not drawn teaches it nothing. */
  private takePayoffs({ prices, probability, options, grounds }: Lesson): void {
    if (grounds?.shows === 'cost') return;
    if (probability === 0 && this.tuned.minimiser instanceof Exp3Ix) return;
    const { arms, minimiser, settings } = this.tuned;
    for (const { action, reward, cost } of options) {
      const arm = arms.get(action);
      if (arm !== undefined) minimiser.receive(arm, (reward - charge(prices, cost)) / settings.maxReward, probability);
    }
  }

  private armOf(action: string): number {
    return this.tuned.arms.get(action)!;
  }
}
