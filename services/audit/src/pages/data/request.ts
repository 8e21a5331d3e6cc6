/** Everything on record about one request id. */
import type { Database } from '../../store/database.ts';
import { statement } from '../../store/lookups.ts';

/** Campaigns may share ids, and one campaign may use an id again once it is forgotten. */
export const MOST_MATCHES = 20;

interface Amount {
  resource: string;
  amount: number;
}

export interface DecisionRecord {
  campaign: string;
  round: number;
  time: string | null;
  action: string;
  probability: number;
  reason: string;
  wantedAction: string;
  limitingResource: string | null;
  limitingCap: string | null;
  bid: number | null;
  reward: number | null;
  mixture: { action: string; probability: number }[];
  prices: { resource: string; price: number }[];
  spend: (Amount & { kind: string; time: string | null })[];
  holds: Amount[];
  context: { name: string; value: string | number }[];
}

export interface RequestRecord {
  id: string;
  decisions: DecisionRecord[];
  rejections: { campaign: string; time: string | null; command: string; code: string; detail: string }[];
}

const DECISION = `campaign, round, time, action, probability, reason, wanted_action AS wantedAction,
  limiting_resource AS limitingResource, limiting_cap AS limitingCap, bid, reward`;

export function requestOf(db: Database, id: string, campaign?: string): RequestRecord {
  const matching = <Row>(columns: string, view: string): Row[] => {
    const sql = `SELECT ${columns} FROM ${view} WHERE request_id = @id AND campaign = coalesce(@campaign, campaign)`;
    return statement<Row>(db, `${sql} LIMIT ${MOST_MATCHES}`).all({ id, campaign: campaign ?? null });
  };
  const decisions = matching<DecisionRecord>(DECISION, 'decisions').map((decision): DecisionRecord => {
    const ofRound = <Row>(columns: string, view: string): Row[] =>
      statement<Row>(db, `SELECT ${columns} FROM ${view} WHERE campaign = ? AND round = ?`).all(
        decision.campaign,
        decision.round,
      );
    return {
      ...decision,
      mixture: ofRound('action, probability', 'mixtures'),
      prices: ofRound('resource, price', 'prices'),
      spend: ofRound('resource, amount, kind, time', 'spend'),
      holds: ofRound('resource, amount', 'holds'),
      context: ofRound('name, value', 'context'),
    };
  });
  return { id, decisions, rejections: matching('campaign, time, command, code, detail', 'rejections') };
}
