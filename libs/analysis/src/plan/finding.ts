type Subject =
  | 'plan'
  | 'periods'
  | 'caps'
  | 'targets'
  | 'flights'
  | 'closed'
  | 'thin'
  | 'variant'
  | 'spendable'
  | 'holds'
  | 'rewards'
  | 'bound';

/** One thing that `plan check` has to say. */
export interface Finding {
  /** A warning is something that will probably cost reward, miss a target or leave budget unspent. */
  level: 'note' | 'warning';
  subject: Subject;
  message: string;
}

export const note = (subject: Subject, message: string): Finding => ({ level: 'note', subject, message });
export const warning = (subject: Subject, message: string): Finding => ({ level: 'warning', subject, message });
