import { quote } from '@paceline/messages';

/** What is wrong with one row and how to mend it. Whoever catches it knows the file and the line. */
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

/** A value with two readings. It needs a setting, so skipping its row would only hide the question. */
export class Ambiguous extends BadRow {}

export type Warn = (message: string) => void;
