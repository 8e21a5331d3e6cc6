/** The dual service: entries in, prices out. */
import type { Learners } from '@paceline/learners';
import {
  type Activity,
  type Cursor,
  type Log,
  type Migrations,
  pull,
  Receiver,
  Sender,
  serve,
  type ServiceOptions,
} from '@paceline/runtime';
import { type ChainLink, postingFrames, priceFrames, type PriceUpdate, type Version } from '@paceline/schemas';
import { concatMap, map, type Observable, pipe } from 'rxjs';
import { Dual, learnersByRules, type SavedDual, type SavedDual1 } from '@paceline/engine';

export interface DualOptions extends ServiceOptions {
  learners?: Learners;
}

interface Saved {
  version: Version;
  state: SavedDual;
  input: Cursor;
  output: ChainLink;
}

const MIGRATIONS: Migrations<Saved> = {
  1: (saved: Omit<Saved, 'version' | 'state'> & { state: SavedDual1 }) => ({ ...saved, version: 1 }),
};

export function dualService(log: Log, options: DualOptions = {}): Observable<Activity<Dual, PriceUpdate>> {
  return serve<Dual, PriceUpdate, Saved>(log, 'dual', options, MIGRATIONS, (partition, saved) => {
    const dual = new Dual(options.learners ?? learnersByRules, saved?.state);
    const entries = new Receiver(postingFrames, `entries partition ${partition}`, saved?.input, saved?.version);
    const prices = new Sender(priceFrames, { log, topic: 'prices', partition }, saved?.output);
    return {
      step: dual,
      pipeline: pull(
        () => log.read('entries', partition, entries.cursor.offset),
        pipe(
          map((records) => entries.accept(records)),
          map((envelopes) =>
            envelopes.map(({ offset, version, event }) => ({ offset, version, event: dual.step(event) })),
          ),
          concatMap((updates) => prices.publish(updates)),
        ),
      ),
      sequence: () => entries.cursor.sequence,
      version: () => entries.version,
      inputOffset: () => entries.cursor.offset,
      save: () => ({ version: entries.version, state: dual.save(), input: entries.cursor, output: prices.link }),
    };
  });
}
