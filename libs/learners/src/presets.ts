/** Picks a campaign's learners by its preset. */
import type { Preset } from '@paceline/schemas';
import { adaptive } from './adaptive/index.ts';
import { asap } from './asap.ts';
import type { Learners } from './learner.ts';
import { paper } from './paper/preset.ts';

const LEARNERS: Record<Preset, Learners> = { adaptive, paper, asap };

/** Raise a preset's number when its learners can no longer carry on from what they saved before. */
const TAGS: Record<Preset, string> = { adaptive: 'adaptive 3', paper: 'paper 1', asap: 'asap 1' };

export const presets: Learners = {
  primal: (settings, saved) => LEARNERS[settings.preset].primal(settings, saved),
  dual: (pace, saved) => LEARNERS[pace.settings.preset].dual(pace, saved),
  tagOf: ({ preset }) => TAGS[preset],
};
