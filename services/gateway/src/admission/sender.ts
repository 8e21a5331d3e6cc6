/** Whose work a request is. Whatever is scarce is shared between callers, and then between each one's lines. */
import type { Right } from '../access.ts';
import type { Holder } from '../tokens.ts';

export interface Sender {
  /** The token's name. Where there are no tokens, everybody is one caller. */
  caller: string;
  line: string;
}

/** A campaign has a line for each right, so that a pause or a balance does not wait behind its decisions. */
export function senderOf({ name }: Holder, right: Right, campaign: string): Sender {
  return { caller: name ?? '', line: `${right}/${campaign}` };
}
