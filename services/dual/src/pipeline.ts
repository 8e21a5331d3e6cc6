/** The dual service: entries in, prices out. */
import type { Learners } from '@paceline/learners';
import {
  type Activity,
  type Cursor,
  type Log,
  pull,
  Receiver,
  Sender,
  serve,
  type ServiceOptions,
} from '@paceline/runtime';
import { type ChainLink, postingFrames, priceFrames, type PriceUpdate, type Version } from '@paceline/schemas';
import { concatMap, map, type Observable, pipe } from 'rxjs';
import { Dual, dualFormat1, learnersByRules, type SavedDual } from '@paceline/engine';

export interface DualOptions extends ServiceOptions {
  learners?: Learners;
}

interface Saved {
  version: Version;
  state: SavedDual;
  input: Cursor;
  checksums?: Int32Array;
  output: ChainLink;
}

export function dualService(log: Log, options: DualOptions = {}): Observable<Activity<Dual, PriceUpdate>> {
  return serve<Dual, PriceUpdate, Saved>(log, 'dual', options, { 1: dualFormat1 }, (partition, saved) => {
    const dual = new Dual(options.learners ?? learnersByRules, saved?.state);
    const entries = new Receiver(
      postingFrames,
      `entries partition ${partition}`,
      saved?.input,
      saved?.version,
      saved?.checksums,
    );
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
      save: () => ({
        version: entries.version,
        state: dual.save(),
        input: entries.cursor,
        checksums: entries.checksumsBefore(entries.cursor.sequence),
        output: prices.link,
      }),
    };
  });
}
