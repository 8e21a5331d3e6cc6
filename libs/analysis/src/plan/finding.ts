/** One thing that `plan check` has to say. */
export interface Finding {
  /** A warning is something that will probably cost reward or leave budget unspent. */
  level: 'note' | 'warning';
  subject: 'plan' | 'periods' | 'caps' | 'closed' | 'thin' | 'variant' | 'spendable' | 'holds' | 'rewards' | 'bound';
  message: string;
}

export const note = (subject: Finding['subject'], message: string): Finding => ({ level: 'note', subject, message });
export const warning = (subject: Finding['subject'], message: string): Finding => ({
  level: 'warning',
  subject,
  message,
});
