/** Today's steps, on a partition that begins at version 1. No other file in this folder imports the product. */
import { decodeCommand, Dual, learnersByRules, Ledger, Primal } from '@paceline/engine';
import { decisionCodec, type FrameCodec, postingFrames, priceFrames, proposalFrames } from '@paceline/schemas';
import type { Steps } from './play.ts';

export const steps: Steps = (place) => {
  const [primal, ledger, dual] = [new Primal(learnersByRules, place), new Ledger(), new Dual(learnersByRules)];

  /** Each event crosses as bytes, as it does between services. */
  function hop<Event>(frames: FrameCodec<Event>) {
    const link = { sequence: 0, checksum: 0 };
    return (offset: number, event: Event) =>
      frames.decode(frames.encode(link, [{ offset, version: primal.version, event }])[0]).envelopes[0];
  }

  const [toLedger, toDual, toPrimal] = [hop(proposalFrames), hop(postingFrames), hop(priceFrames)];
  return (record) => {
    const { offset } = record;
    const proposed = toLedger(offset, primal.step(decodeCommand(record, primal.version))!);
    const { posting, answer } = ledger.step(proposed.event);
    const posted = toDual(offset, posting);
    const priced = toPrimal(offset, dual.step(posted.event));
    primal.absorb(priced.event);
    // From version 2 the words of a rejection may change, so they are left out.
    const { frame, start, end, proseStart, proseEnd } = posted;
    const isWordless = primal.version > 1;
    const parts = isWordless
      ? [frame.subarray(start, proseStart), frame.subarray(proseEnd, end)]
      : [frame.subarray(start, end)];
    return {
      posting: posting.entries.length > 0 ? Buffer.concat(parts) : null,
      answer,
      decision:
        answer && decisionCodec.encode({ ...answer, offset, ...(isWordless && { detail: null }) }, primal.version),
      checksums: { proposals: proposed.checksum, entries: posted.checksum, prices: priced.checksum },
    };
  };
};
