/**
 * Finds a rival's best gains: a compass search on their logarithms, with no bounds, so that it ends only where every
 * neighbour is no better. Keeping within the drift limit comes first, and reward second.
 */
import type { Score } from './entrants.ts';

export type Gains = Record<string, number>;

/** Each gain is tried this many doublings up and down, in turn. The last step is a factor of 1.19. */
const STEPS = [3, 2, 1, 0.5, 0.25];
/** A smaller gain in reward, or fall in drift, is not worth another run. Without this a plateau would never end. */
const LEAST_IMPROVEMENT = 2e-5;

interface Trial {
  doublings: number[];
  score: Pick<Score, 'reward' | 'drift'>;
}

function beats({ score: a }: Trial, { score: b }: Trial, maxDrift: number): boolean {
  if (b.drift > maxDrift) return a.drift <= maxDrift || a.drift < b.drift - LEAST_IMPROVEMENT;
  return a.drift <= maxDrift && a.reward > b.reward * (1 + LEAST_IMPROVEMENT);
}

function neighbours(doublings: number[], step: number): number[][] {
  return doublings.flatMap((at, gain) => [doublings.with(gain, at + step), doublings.with(gain, at - step)]);
}

/** A run that drifts past `giveUpAtDrift` has lost, so `scoreOf` may cut it short. */
export function tune(
  likely: Gains,
  maxDrift: number,
  scoreOf: (gains: Gains, giveUpAtDrift: number) => Trial['score'],
): { gains: Gains; runs: number } {
  const gainsAt = (doublings: number[]): Gains =>
    Object.fromEntries(
      Object.entries(likely).map(([name, gain], i) => [name, Number((gain * 2 ** doublings[i]!).toPrecision(3))]),
    );
  const tried = new Set<string>();
  function attempt(doublings: number[], giveUpAtDrift: number): Trial {
    tried.add(String(doublings));
    return { doublings, score: scoreOf(gainsAt(doublings), giveUpAtDrift) };
  }

  let best = attempt(
    Object.keys(likely).map(() => 0),
    Infinity,
  );
  for (const step of STEPS) {
    for (let next; (next = neighbours(best.doublings, step).find((each) => !tried.has(String(each))));) {
      const trial = attempt(next, Math.max(maxDrift, best.score.drift));
      if (beats(trial, best, maxDrift)) best = trial;
    }
  }
  return { gains: gainsAt(best.doublings), runs: tried.size };
}
