import { quote } from '@paceline/messages';

export interface Difference {
  campaign: string | null;
  round: number | null;
  requestId: string | null;
  message: string;
}

export type Where = Partial<Omit<Difference, 'message'>>;

/** Its message begins with as much of the place as is known. */
export function differenceAt({ campaign = null, round = null, requestId = null }: Where, what: string): Difference {
  const where = [
    campaign !== null && `campaign ${quote(campaign)}`,
    round !== null && `round ${round}`,
    requestId !== null && `request ${quote(requestId)}`,
  ].filter(Boolean);
  return { campaign, round, requestId, message: where.length > 0 ? `${where.join(', ')}: ${what}` : what };
}
