/** Today's steps, on a partition that has had no upgrade. No other file in this folder imports the product. */
import { decodeCommand, Dual, learnersByRules, Ledger, Primal } from '@paceline/engine';
import { decisionCodec, type FrameCodec, postingFrames, priceFrames, proposalFrames } from '@paceline/schemas';
import type { Steps } from './play.ts';

/** Each event crosses as bytes, as it does between services. */
function hop<Event>(frames: FrameCodec<Event>) {
  const link = { sequence: 0, checksum: 0 };
  return (offset: number, event: Event) =>
    frames.decode(frames.encode(link, [{ offset, version: 1, event }])[0]).envelopes[0];
}

export const steps: Steps = (place) => {
  const [primal, ledger, dual] = [new Primal(learnersByRules, place), new Ledger(), new Dual(learnersByRules)];
  const [toLedger, toDual, toPrimal] = [hop(proposalFrames), hop(postingFrames), hop(priceFrames)];
  return (record) => {
    const { offset } = record;
    const proposed = toLedger(offset, primal.step(decodeCommand(record, primal.version))!);
    const { posting, answer } = ledger.step(proposed.event);
    const posted = toDual(offset, posting);
    const priced = toPrimal(offset, dual.step(posted.event));
    primal.absorb(priced.event);
    return {
      posting: posting.entries.length > 0 ? posted.frame.subarray(posted.start, posted.end) : null,
      answer,
      decision: answer && decisionCodec.encode({ ...answer, offset }),
      checksums: { proposals: proposed.checksum, entries: posted.checksum, prices: priced.checksum },
    };
  };
};
