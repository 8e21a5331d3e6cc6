/** The dual service: entries in, prices out. */
import { Dual, ENGINE, LEARNERS, type SavedDual } from '@paceline/engine';
import type { Learners } from '@paceline/learners';
import { type Activity, ENTRIES, Intake, type Log, pull, Sender, serve, type ServiceOptions } from '@paceline/runtime';
import { priceFrames, type PriceUpdate } from '@paceline/schemas';
import type { Observable } from 'rxjs';

export interface DualOptions extends ServiceOptions {
  /** Other learners are another engine, and need a name of their own. */
  engine?: string;
  learners?: Learners;
}

export function dualService(log: Log, options: DualOptions = {}): Observable<Activity<Dual, PriceUpdate>> {
  const { engine = ENGINE, learners = LEARNERS } = options;
  return serve<Dual, PriceUpdate, SavedDual>(log, options, {
    service: 'dual',
    engine,
    fold(_, state) {
      const dual = new Dual(learners, state);
      return { follow: (envelopes) => envelopes.forEach(({ event }) => dual.step(event)), state: () => dual.save() };
    },
    resume(partition, { saved: { stretch, state, input, checksums, output } }, slicer) {
      const dual = new Dual(learners, state);
      const entries = new Intake(ENTRIES, `entries partition ${partition}`, slicer, input, {
        recent: checksums,
        isBound: true,
      });
      const prices = new Sender(
        priceFrames,
        {
          partition,
          stretch: stretch.number,
          isBrief: log.isBrief,
          append: (frames) => log.append('prices', partition, frames),
        },
        output,
      );
      return {
        step: dual,
        pipeline: pull(
          () => log.read('entries', partition, entries.cursor.offset),
          entries.inSlices((slice) =>
            prices.publish(
              Array.from(slice, ({ asked, event }) => ({
                offset: entries.recordOffset,
                asked,
                event: dual.step(event),
              })),
            ),
          ),
        ),
        sequence: () => entries.cursor.sequence,
        inputOffset: () => entries.cursor.offset,
        checkpoints$: entries.checkpoints$,
        save: () => ({ stretch, state: dual.save(), ...entries.save(), output: prices.link, record: entries.cursor }),
      };
    },
  });
}
