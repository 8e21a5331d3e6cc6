/** Plays a run, and sums it up along the way too, so that a failure shows where the bytes began to differ. */
import type { Run } from '../rules-1/inputs/commands.ts';
import { play, type Steps, type Summary } from '../rules-1/play.ts';
import { steps } from '../rules-1/steps.ts';

const MARK_EVERY = 500;

export interface Marked {
  /** The commands so far, and the checksums of proposals, entries and prices. */
  marks: string[];
  summary: Summary;
}

export function playMarked(run: Run): Marked {
  const marks: string[] = [];
  const marking: Steps = (place) => {
    const feed = steps(place);
    return (record) => {
      const written = feed(record);
      if ((record.offset + 1) % MARK_EVERY === 0)
        marks.push([record.offset + 1, ...Object.values(written.checksums)].join(' '));
      return written;
    };
  };
  return { summary: play(run, marking).summary, marks };
}
