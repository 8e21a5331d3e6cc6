import type { Lesson, Settings } from '@paceline/schemas';
import type { Offer } from '../../learner.ts';

/** What the primal learns rewards and costs with, where a request does not state them exactly. */
export interface Forecaster {
  /** Gives each candidate what is `expected` of it. */
  forecast(offer: Offer, settings: Settings): void;
  learn(lesson: Lesson, settings: Settings): void;
  save(): unknown;
}
