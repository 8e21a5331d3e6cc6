import { frameCodec } from './frames.ts';
import type {
  Command,
  Decision,
  Limit,
  Posting,
  PriceUpdate,
  Proposal,
  Reason,
  Receipt,
  SnapshotChunk,
} from './generated.ts';
import { singleObjectCodec } from './single-object.ts';
import { symbolsOf } from './types.ts';

export { CHECKPOINT, command, commandCodec, peekCommand, versionFor } from './command.ts';
export { digestedBytes } from './digested.ts';
export type { ChainLink, Envelope, Frame, FrameCodec, Label, Outgoing, Stretch } from './frames.ts';
export { linkAfter } from './frames.ts';
export type * from './generated.ts';
export { LATEST_VERSION, VERSIONS } from './generated.ts';
export { Tap, writeGrowing } from './tap.ts';
export { schemaOf, type WireType, wireTypes } from './types.ts';

/** A decision as a command log's sender sees it: apart from where its command stood on the log, and with no balance or lease. */
export type Answer = Omit<Decision, 'offset' | 'balance' | 'lease' | 'limit'> & {
  limit: (Omit<Limit, 'retryAt'> & { retryAt: string | null }) | null;
};

/** Named texts, numbers and lists of texts. */
export type Context = NonNullable<Command['context']>;

/** One of the ledger's entries. */
export type Entry = Posting['entries'][number];

/** What a receipt says of its command. */
export type Note = Receipt['note'];

export const decisionCodec = singleObjectCodec<Decision>('Decision');
export const snapshotCodec = singleObjectCodec<SnapshotChunk>('SnapshotChunk');
export const proposalFrames = frameCodec<Proposal>('Proposal');
export const postingFrames = frameCodec<Posting>('Posting');
export const priceFrames = frameCodec<PriceUpdate>('PriceUpdate');

/** In the order of the schema. */
export const REASONS = symbolsOf<Reason>('RoundDecided', 'reason');

/** A reason as users see it. Avro's enum symbols cannot hold a hyphen. */
export function reasonText(reason: Reason): string {
  if (reason === 'closed_slot') return 'closed-slot';
  return reason === 'not_started' ? 'not-started' : reason;
}
