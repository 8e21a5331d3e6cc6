/** Engines that decide otherwise than the real one, as a later release would. */
import { ENGINE, LEARNERS } from '@paceline/engine';
import type { Learners } from '@paceline/learners';

export interface Engine {
  engine: string;
  learners: Learners;
}

/** Its prices are higher by a factor. With a `tag` it cannot use what another engine's learners saved. */
function dearer(factor: number, tag?: string): Learners {
  return {
    primal: LEARNERS.primal,
    dual(pace, saved) {
      const learner = LEARNERS.dual(pace, saved);
      const prices = learner.prices.bind(learner);
      learner.prices = () => prices().map((price) => factor * price);
      return learner;
    },
    tagOf: tag ? () => tag : LEARNERS.tagOf,
  };
}

export const REAL: Engine = { engine: ENGINE, learners: LEARNERS };
const RELEASE = ENGINE.split(' ')[0];

/** Those of the same release can take a partition back from each other. The last is newer than all. */
export const TUNED: Engine = { engine: `${RELEASE} tuned`, learners: dearer(1.5) };
export const RELEARNING: Engine = { engine: `${RELEASE} relearning`, learners: dearer(0.8, 'relearning') };
export const NEWER: Engine = { engine: '99.0.0 newer', learners: dearer(1, 'newer') };
export const ENGINES = [REAL, TUNED, RELEARNING, NEWER];
