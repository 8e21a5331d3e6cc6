/** The `adaptive` preset under rules 1. This folder is frozen, and holds only the files that later rules change. */
import type { Learners } from '../../learner.ts';
import { adaptiveDual } from './dual.ts';
import { adaptivePrimal } from './primal.ts';

export const adaptive1: Learners = { primal: adaptivePrimal, dual: adaptiveDual };
