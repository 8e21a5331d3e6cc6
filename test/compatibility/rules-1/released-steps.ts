/** The steps of release 0.1.0, loaded from a built checkout of it. This follows that release's layout, not today's. */
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Steps } from './play.ts';

const PACKAGES = ['services/primal', 'services/ledger', 'services/dual', 'libs/learners', 'schemas'];

export async function releasedSteps(folder: string): Promise<Steps> {
  const [{ Primal, decodeCommand }, { Ledger }, { Dual }, { presets }, schemas] = await Promise.all(
    PACKAGES.map((name) => import(pathToFileURL(resolve(folder, name, 'src/index.ts')).href)),
  );
  const hop = (frames) => {
    const link = { sequence: 0, checksum: 0 };
    return (offset, event) => frames.decode(frames.encode(link, [{ offset, event }])[0]).envelopes[0];
  };
  return (place) => {
    const [primal, ledger, dual] = [new Primal(presets, place), new Ledger(), new Dual(presets)];
    const [toLedger, toDual, toPrimal] = [schemas.proposalFrames, schemas.postingFrames, schemas.priceFrames].map(hop);
    return (record) => {
      const { offset } = record;
      const proposed = toLedger(offset, primal.step(decodeCommand(record)));
      const { posting, answer } = ledger.step(proposed.event);
      const posted = toDual(offset, posting);
      const priced = toPrimal(offset, dual.step(posted.event));
      primal.absorb(priced.event);
      return {
        posting: posting.entries.length > 0 ? posted.frame.subarray(posted.start, posted.end) : null,
        answer,
        decision: answer && schemas.decisionCodec.encode({ ...answer, offset }),
        checksums: { proposals: proposed.checksum, entries: posted.checksum, prices: priced.checksum },
      };
    };
  };
}
