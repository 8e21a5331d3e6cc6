/** The ways in which a call can fail that a caller is expected to handle. */

/** The command was refused, and changed nothing. */
export class RejectedError extends Error {
  override readonly name = 'RejectedError';

  constructor(
    message: string,
    readonly campaign: string,
    readonly id: string,
    /** Stable, such as `'unknown-campaign'` or `'conflict'`. */
    readonly code: string,
  ) {
    super(message);
  }
}

/** The deadline passed. The command may yet take effect; calling again with this `id` is safe, and gives its answer. */
export class DeadlineError extends Error {
  override readonly name = 'DeadlineError';

  constructor(
    message: string,
    readonly campaign: string,
    readonly id: string,
  ) {
    super(message);
  }
}

/** `maxPending` calls were unfinished, so this one was not sent. */
export class OverloadedError extends Error {
  override readonly name = 'OverloadedError';
}
