import { InputError } from '@paceline/messages';

/** A bad key in a campaign file or a revision. `path` lets a reader of the file find the line. */
export class SettingsError extends InputError {
  constructor(
    readonly path: readonly (string | number)[],
    readonly problem: string,
  ) {
    super(path.length > 0 ? `${path.join('.')}: ${problem}` : problem);
  }
}
