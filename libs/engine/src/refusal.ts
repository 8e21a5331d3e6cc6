/** Why a command is rejected. The codes are public and stable. */
export type RejectionCode =
  | 'malformed'
  | 'too-large'
  | 'wrong-partition'
  | 'unknown-campaign'
  | 'campaign-exists'
  | 'campaign-closed'
  | 'bad-id'
  | 'bad-time'
  | 'bad-context'
  | 'bad-settings'
  | 'bad-amount'
  | 'bad-reward'
  | 'missing-field'
  | 'unexpected-field'
  | 'unknown-resource'
  | 'bad-action'
  | 'above-max-cost'
  | 'unknown-request'
  | 'wrong-action'
  | 'conflict'
  | 'refund-above-spend'
  | 'too-many-changes'
  | 'not-leasable'
  | 'wrong-holder';

/** Bad input is a value that a step returns, never an exception. */
export class Refusal {
  constructor(
    readonly code: RejectionCode,
    readonly detail: string,
  ) {}
}
