/** The primal service: commands and prices in, proposals out. */
import type { Learners } from '@paceline/learners';
import { type Activity, type Definition, type Log, pull, Sender, serve, type ServiceOptions } from '@paceline/runtime';
import { type ChainLink, priceFrames, type Proposal, proposalFrames, type Version } from '@paceline/schemas';
import { concatMap, ignoreElements, merge, type Observable } from 'rxjs';
import { Inbox, type InboxOffsets } from './inbox.ts';
import { learnersByRules, Primal, primalFormat1, type SavedPrimal } from '@paceline/engine';

export interface PrimalOptions extends ServiceOptions {
  learners?: Learners;
}

interface Saved {
  version: Version;
  state: SavedPrimal;
  input: InboxOffsets;
  output: ChainLink;
}

const PRIMAL: Definition<Saved> = {
  service: 'primal',
  migrations: { 1: primalFormat1 },
  input: priceFrames,
  readingFrom: (saved, offset) => ({ ...saved, input: { ...saved.input, prices: { ...saved.input.prices, offset } } }),
};

export function primalService(log: Log, options: PrimalOptions = {}): Observable<Activity<Inbox, Proposal>> {
  return serve<Inbox, Proposal, Saved>(log, PRIMAL, options, (partition, saved, slicer) => {
    const primal = new Primal(
      options.learners ?? learnersByRules,
      { partition, partitions: log.partitions },
      saved?.state,
    );
    const inbox = new Inbox(primal, partition, slicer, saved?.input);
    const proposals = new Sender(proposalFrames, { log, topic: 'proposals', partition }, saved?.output);

    const prices$ = pull(
      () => log.read('prices', partition, inbox.priceOffset),
      concatMap((records) => inbox.receivePrices(records)),
    );
    const proposals$ = pull(
      () => inbox.proposalsFrom(log),
      concatMap((outgoing) => proposals.publish(outgoing)),
    );
    return {
      step: inbox,
      pipeline: merge(prices$.pipe(ignoreElements()), proposals$),
      sequence: () => primal.proposed,
      version: () => primal.version,
      inputOffset: () => inbox.priceOffset,
      checkpoints$: inbox.checkpoints$,
      save: () => ({ version: primal.version, state: primal.save(), input: inbox.offsets, output: proposals.link }),
    };
  });
}
