/** The dual service: entries in, prices out. */
import type { Learners } from '@paceline/learners';
import {
  type Activity,
  type Definition,
  ENTRIES,
  Intake,
  intakeFrom,
  type Log,
  pull,
  type SavedIntake,
  Sender,
  serve,
  type ServiceOptions,
} from '@paceline/runtime';
import { type ChainLink, priceFrames, type PriceUpdate } from '@paceline/schemas';
import type { Observable } from 'rxjs';
import { Dual, dualFormat1, learnersByRules, type SavedDual } from '@paceline/engine';

export interface DualOptions extends ServiceOptions {
  learners?: Learners;
}

interface Saved extends SavedIntake {
  state: SavedDual;
  output: ChainLink;
}

const DUAL: Definition<Saved> = {
  service: 'dual',
  migrations: { 1: dualFormat1 },
  input: ENTRIES.frames,
  readingFrom: intakeFrom,
};

export function dualService(log: Log, options: DualOptions = {}): Observable<Activity<Dual, PriceUpdate>> {
  return serve<Dual, PriceUpdate, Saved>(log, DUAL, options, (partition, saved, slicer) => {
    const dual = new Dual(options.learners ?? learnersByRules, saved?.state);
    const entries = new Intake(ENTRIES, `entries partition ${partition}`, slicer, saved);
    const prices = new Sender(priceFrames, { log, topic: 'prices', partition }, saved?.output);
    return {
      step: dual,
      pipeline: pull(
        () => log.read('entries', partition, entries.cursor.offset),
        entries.inSlices((slice) =>
          prices.publish(
            Array.from(slice, ({ offset, version, event }) => ({ offset, version, event: dual.step(event) })),
          ),
        ),
      ),
      sequence: () => entries.cursor.sequence,
      version: () => entries.version,
      inputOffset: () => entries.cursor.offset,
      checkpoints$: entries.checkpoints$,
      save: () => ({ ...entries.save(), state: dual.save(), output: prices.link }),
    };
  });
}
