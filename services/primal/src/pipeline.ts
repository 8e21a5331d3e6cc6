/** The primal service: commands and prices in, proposals out. */
import { ENGINE, LEARNERS, Primal, type SavedPrimal } from '@paceline/engine';
import type { Learners } from '@paceline/learners';
import { type Activity, type Log, pull, Sender, serve, type ServiceOptions } from '@paceline/runtime';
import { type Proposal, proposalFrames } from '@paceline/schemas';
import { concatMap, ignoreElements, merge, type Observable } from 'rxjs';
import { Inbox } from './inbox.ts';

export interface PrimalOptions extends ServiceOptions {
  /** Other learners are another engine, and need a name of their own. */
  engine?: string;
  learners?: Learners;
}

export function primalService(log: Log, options: PrimalOptions = {}): Observable<Activity<Inbox, Proposal>> {
  const { engine = ENGINE, learners = LEARNERS } = options;
  const primalOf = (partition: number, state: SavedPrimal | undefined): Primal =>
    new Primal(learners, { partition, partitions: log.partitions }, state);
  return serve<Inbox, Proposal, SavedPrimal>(log, options, {
    service: 'primal',
    engine,
    fold(partition, state) {
      const primal = primalOf(partition, state);
      return {
        follow: (envelopes) => envelopes.forEach(({ event }) => primal.follow(event)),
        // The prices that it still lacks will never come.
        state: () => ({ ...primal.save(), absorbed: primal.proposed }),
      };
    },
    resume(partition, { saved }, slicer) {
      const { stretch, state, output } = saved;
      const primal = primalOf(partition, state);
      const inbox = new Inbox(primal, partition, slicer, saved);
      const proposals = new Sender(
        proposalFrames,
        {
          partition,
          stretch: stretch.number,
          isBrief: log.isBrief,
          append: (frames) => log.append('proposals', partition, frames),
        },
        output,
      );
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
        inputOffset: () => inbox.priceOffset,
        checkpoints$: inbox.checkpoints$,
        save: () => ({ stretch, state: primal.save(), ...inbox.places, output: proposals.link }),
      };
    },
  });
}
