import { quote } from '@paceline/messages';

/** What is wrong with one row and how to fix it. Whoever catches it knows the file and the line. */
export class BadRow extends Error {
  constructor(
    problem: string,
    readonly column?: string,
  ) {
    super(problem);
  }

  at(place: string): string {
    return `${place}${this.column === undefined ? '' : `, column ${quote(this.column)}`}: ${this.message}`;
  }
}

/** A value with two readings. It needs a setting, so skipping its row would only hide that the setting is missing. */
export class Ambiguous extends BadRow {}

/** What to do with a log that holds only what an earlier policy saw. */
export const TO_EVALUATE = 'The log holds only what an earlier policy saw, so run paceline evaluate on it as it is';

/** A value that the earlier policy never saw. Skipping its row, or filling it in, would bias the result. */
export class Incomplete extends BadRow {
  constructor(problem: string, column: string) {
    super(`${problem}. ${TO_EVALUATE}`, column);
  }
}

export type Warn = (message: string) => void;

/** What `read` gives, or NaN if it meets a bad row. */
export function orNaN(read: () => number): number {
  try {
    return read();
  } catch (error) {
    if (error instanceof BadRow) return NaN;
    throw error;
  }
}
