/** The topics between services: who reads and writes each, and what it holds. */
import { type FrameCodec, postingFrames, priceFrames, proposalFrames } from '@paceline/schemas';

type InnerTopic = 'proposals' | 'entries' | 'prices';

export const INNER_INPUT = { primal: 'prices', ledger: 'proposals', dual: 'entries', audit: 'entries' } as const;

export const INNER_OUTPUT = { primal: 'proposals', ledger: 'entries', dual: 'prices' } as const;

export const INNER_FRAMES: Record<InnerTopic, FrameCodec<unknown>> = {
  proposals: proposalFrames,
  entries: postingFrames,
  prices: priceFrames,
};
