/** What each kind of feedback implies. Code asks for a trait, and never compares the kind itself. */
import type { Feedback, Settings } from '@paceline/schemas';

export interface Traits {
  /** What a request states: options with their rewards and costs, the actions that it allows, or what a win is worth. */
  request: 'options' | 'actions' | 'value';
  /** A grant is held until its outcome gives the cost. Otherwise it is spent at once. */
  holds: boolean;
  /** A grant is a bid. It shrinks to fit, and it may lose and cost nothing. */
  bids: boolean;
  /** Rewards are unknown when a round is decided, so the primal learns them from one of the next two. */
  learnsRewards: boolean;
  /** An outcome shows every option of its round, even if the decision was void. */
  showsAll: boolean;
  /** An outcome shows only the action that was granted. */
  showsGranted: boolean;
  /** A request's options are only estimates, which outcomes correct. */
  estimates: boolean;
}

const NONE = { bids: false, learnsRewards: false, showsAll: false, showsGranted: false, estimates: false };

const TRAITS: Record<Feedback, Readonly<Traits>> = {
  upfront: { request: 'options', holds: false, ...NONE },
  full: { request: 'actions', holds: true, ...NONE, learnsRewards: true, showsAll: true },
  bandit: { request: 'actions', holds: true, ...NONE, learnsRewards: true, showsGranted: true },
  auction: { request: 'value', holds: true, ...NONE, bids: true },
  estimated: { request: 'options', holds: true, ...NONE, estimates: true },
};

export function traitsOf({ feedback }: { feedback: Feedback }): Readonly<Traits> {
  return TRAITS[feedback];
}

/** Each request has forecasts of its own, from its context or its estimates. */
export function forecastsEachRequest(settings: Pick<Settings, 'feedback' | 'learnFrom'>): boolean {
  return settings.learnFrom.length > 0 || traitsOf(settings).estimates;
}

/** A reward is only known from an outcome, which may never bring one. */
export function awaitsRewards(settings: Pick<Settings, 'feedback'>): boolean {
  const { learnsRewards, estimates } = traitsOf(settings);
  return learnsRewards || estimates;
}
