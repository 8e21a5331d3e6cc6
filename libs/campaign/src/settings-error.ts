import { InputError } from '@paceline/messages';

export type Path = readonly (string | number)[];

/** A bad key in a campaign file or a revision. `path` lets a reader of the file find the line. */
export class SettingsError extends InputError {
  constructor(
    readonly path: Path,
    readonly problem: string,
  ) {
    super(path.length > 0 ? `${path.join('.')}: ${problem}` : problem);
  }
}
