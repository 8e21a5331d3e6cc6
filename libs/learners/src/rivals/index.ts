import { mirrorDescent } from './mirror-descent.ts';
import { piController } from './pi-controller.ts';
import type { Rival } from './rival.ts';
import { withShading } from './shading.ts';
import { throttling } from './throttling.ts';

export type { Rival };

export const RIVALS: Record<string, Rival> = {
  throttling: withShading(throttling),
  pi: withShading(piController),
  'mirror-descent': withShading(mirrorDescent),
};
