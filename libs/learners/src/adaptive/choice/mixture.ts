/**
 * The mixture for full and bandit feedback: inverse-gap weighting (Abe and Long, 1999; Foster and Rakhlin, 2020).
 * An action's weight falls with the gap between its payoff and the best. It departs from the source by measuring each
 * gap in that action's own standard errors, which needs no learning rate and stops exploring what is already known.
 */
import type { Expected } from '@paceline/schemas';
import { SPREAD } from '../constants.ts';

function weight(gap: number, doubt: number, scale: number): number {
  if (gap === 0) return 1;
  const z = gap / doubt;
  const base = 1 + (z * z) / SPREAD;
  // No reward could close a gap beyond the scale, so trying such an action is nearly all waste.
  const hopeless = (gap / scale) * (gap / scale);
  return 1 / (base * base * base * (1 + hopeless * hopeless));
}

/** Turns payoffs into probabilities, in place, and returns void's. */
export function mix(payoffs: number[], prospects: readonly Expected[], mustServe: boolean): number {
  let [leader, scale] = [0, Number.MIN_VALUE];
  for (let i = 0; i < payoffs.length; i++) {
    if (payoffs[i]! > payoffs[leader]!) leader = i;
    scale = Math.max(scale, prospects[i]!.reward + prospects[i]!.doubt);
  }
  const best = mustServe ? payoffs[leader]! : Math.max(0, payoffs[leader] ?? 0);
  // Void needs no exploring. It has a share only as far as the leader's price could outweigh its reward.
  const { reward = 1, doubt = 1 } = prospects[leader] ?? {};
  const charged = reward - (payoffs[leader] ?? 0);
  const ofVoid = mustServe || charged <= 0 ? 0 : weight(best, Math.min(doubt, charged), scale);
  let total = ofVoid;
  for (let i = 0; i < payoffs.length; i++) total += payoffs[i] = weight(best - payoffs[i]!, prospects[i]!.doubt, scale);
  for (let i = 0; i < payoffs.length; i++) payoffs[i]! /= total;
  return ofVoid / total;
}
