/** Picks a campaign's learners by its preset. */
import type { Preset } from '@paceline/schemas';
import { adaptive } from './adaptive/index.ts';
import { adaptive1 } from './adaptive/v1/index.ts';
import { asap } from './asap.ts';
import type { Learners } from './learner.ts';
import { paper } from './paper/preset.ts';

function byPreset(learners: Record<Preset, Learners>): Learners {
  return {
    primal: (settings, saved) => learners[settings.preset].primal(settings, saved),
    dual: (pace, saved) => learners[pace.settings.preset].dual(pace, saved),
  };
}

export const presets: Learners = byPreset({ adaptive, paper, asap });

/** Under rules 1. */
export const presets1: Learners = byPreset({ adaptive: adaptive1, paper, asap });
