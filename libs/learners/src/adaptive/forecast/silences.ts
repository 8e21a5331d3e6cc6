/** Tells a silence that recurs, as between batches, from one that does not, such as an outage. */
import { keptAfter } from '../../math.ts';
import { FEW } from '../constants.ts';

/** Plain data. */
export interface Silences {
  longest: number;
  /** The longest that has come twice. */
  recurring: number;
}

export function newSilences(): Silences {
  return { longest: 0, recurring: 0 };
}

/** Each is forgotten over a few times its own length. */
export function noteSilence(silences: Silences, length: number): void {
  const { longest, recurring } = silences;
  const kept = keptAfter(length, FEW * longest);
  silences.recurring = Math.max(kept * recurring, Math.min(length, longest));
  silences.longest = Math.max(kept * longest, length);
}
