import type { Choice } from '@paceline/schemas';

/** The index of the candidate that a choice's draw falls on, or −1 for void. */
export function drawn({ candidates, draw }: Choice): number {
  let below = 0;
  for (let index = 0; index < candidates.length; index++) {
    below += candidates[index]!.probability;
    if (draw < below) return index;
  }
  return -1;
}
