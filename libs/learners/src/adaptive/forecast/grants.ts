/** What one grant is likely to bring, whatever the feedback. */
import { traitsOf } from '@paceline/campaign';
import type { Candidate, Choice, Settings } from '@paceline/schemas';
import { countUpTo } from '../../math.ts';
import { asExpected } from '../../ranking.ts';
import { ladderFor, type Ladders } from './ladders.ts';

export interface Forecast {
  cost: readonly number[];
  reward: number;
  /** That it costs anything. */
  chance: number;
}

/** `amounts` are what is granted, if the ledger cut a bid short. */
export function forecastOf(
  { settings, choice, ladders }: { settings: Settings; choice: Choice; ladders: Ladders },
  candidate: Candidate,
  amounts: readonly number[] = candidate.cost,
): Forecast {
  const { reward, cost } = asExpected(candidate);
  if (!traitsOf(settings).bids) return { cost, reward: reward ?? 0, chance: 1 };
  const { bids, chances, spends } = ladderFor(ladders, settings, choice.conditions, reward!);
  const rung = countUpTo(bids, amounts[0]!) - 1;
  const chance = chances[rung] ?? 0;
  return { cost: [spends[rung] ?? 0], reward: reward! * chance, chance };
}
