/**
 * Notices when spend has left its forecast and stays away: Page's CUSUM test, with grains of spend taken as Poisson.
 * It looks only for spend several times the forecast, or a fraction of it. Real traffic swings by half and back all
 * the time, and chasing that costs more than riding it out. A mild change that lasts is for level.ts.
 */
import { ln } from '../math.ts';
import type { SpendCheck } from './level.ts';

const FACTOR = 4;
/** The log-likelihood ratio that counts as a change. */
const EVIDENCE = 12;

export interface Surprise {
  /** The evidence for a rise and for a fall. */
  rise: number;
  fall: number;
}

export function newSurprise(): Surprise {
  return { rise: 0, fall: 0 };
}

/** `latest` is what came since the last test. */
export function isSurprised(surprise: Surprise, latest: SpendCheck, grain: number): boolean {
  const [seen, expected] = [latest.seen / grain, latest.expected / grain];
  const rise = Math.max(0, surprise.rise + seen * ln(FACTOR) - expected * (FACTOR - 1));
  const fall = Math.max(0, surprise.fall - seen * ln(FACTOR) + expected * (1 - 1 / FACTOR));
  const surprised = Math.max(rise, fall) > EVIDENCE;
  surprise.rise = surprised ? 0 : rise;
  surprise.fall = surprised ? 0 : fall;
  return surprised;
}
