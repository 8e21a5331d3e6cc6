/** Everything on record about one request id. */
import { type Database, findCampaign, parsedRows, statement, type StoredOption } from '@paceline/audit/reading';
import { hasTargets, keysBy, unitsPerWhole, VOID } from '@paceline/campaign';
import type { Feedback, Settings } from '@paceline/schemas';

/** Campaigns may share ids, and one campaign may use an id again once it is forgotten. */
export const MOST_MATCHES = 20;

interface Amount {
  resource: string;
  amount: number;
}

/** An action as the learner saw it. */
export interface Prospect {
  action: string;
  /** Stated by the request, or else forecast. Null where the learner makes no forecast. */
  reward: number | null;
  /** Forecast, and null where it was stated or where there is no forecast. */
  expectedCost: Amount[] | null;
  /** The stated cost, the bid, or the most that it might cost. */
  cost: Amount[];
}

export interface DecisionRecord {
  campaign: string;
  round: number;
  time: string | null;
  action: string;
  probability: number;
  reason: string;
  wantedAction: string;
  takenAction: string | null;
  limitingResource: string | null;
  limitingCap: string | null;
  /** The key of that cap, if the campaign still has it. */
  limitingKey: string | null;
  feedback: Feedback;
  hasPacedCaps: boolean;
  /** The campaign's present one. */
  fallback: string | null;
  /** Null outside an auction. */
  auction: string | null;
  floor: number | null;
  paced: 0 | 1;
  hasTargets: boolean;
  /** Best first. */
  prospects: Prospect[];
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
  limiting_resource AS limitingResource, limiting_cap AS limitingCap, taken_action AS takenAction, bid, reward, paced, floor, auction`;

const OPTIONS = `SELECT coalesce(options, json_array(json_array(action, NULL, reward, json_array(cost))))
  FROM rounds WHERE campaign = ? AND round = ?`;

const LIMITING_KEY = "SELECT extra ->> '$.limit[0]' FROM rounds WHERE campaign = ? AND round = ?";

function prospectsOf(db: Database, campaign: number, round: number, { resources }: Settings): Prospect[] {
  const amounts = (units: readonly number[]): Amount[] =>
    units.map((each, i) => ({ resource: resources[i]!.name, amount: each / unitsPerWhole(resources[i]!.decimals) }));
  const [options = []] = parsedRows<StoredOption[]>(db, OPTIONS, campaign, round);
  return options
    .filter(([action]) => action !== VOID)
    .map(([action, , reward = null, cost, , expected]) => ({
      action,
      reward: expected?.[0] ?? reward,
      expectedCost: expected ? amounts(expected.slice(1)) : null,
      cost: amounts(cost!),
    }));
}

/** `among` names the only campaigns to look in. */
export function requestOf(db: Database, id: string, among: readonly string[] | null = null): RequestRecord {
  const within = '(@among IS NULL OR campaign IN (SELECT value FROM json_each(@among)))';
  const matching = <Row>(columns: string, view: string): Row[] => {
    const sql = `SELECT ${columns} FROM ${view} WHERE request_id = @id AND ${within}`;
    return statement<Row>(db, `${sql} LIMIT ${MOST_MATCHES}`).all({ id, among: among && JSON.stringify(among) });
  };
  const decisions = matching<DecisionRecord>(DECISION, 'decisions').map((decision): DecisionRecord => {
    const ofRound = <Row>(columns: string, view: string): Row[] =>
      statement<Row>(db, `SELECT ${columns} FROM ${view} WHERE campaign = ? AND round = ?`).all(
        decision.campaign,
        decision.round,
      );
    const { key, settings } = findCampaign(db, decision.campaign)!;
    const context = ofRound<DecisionRecord['context'][0]>('name, value', 'context');
    const cap = settings.caps.find(({ name }) => name === decision.limitingCap);
    const values = Object.fromEntries(context.map(({ name, value }) => [name, value]));
    const keys = keysBy(cap?.by ?? [], values, decision.wantedAction);
    const listed = statement<string | null>(db, LIMITING_KEY).pluck().get(key, decision.round);
    return {
      ...decision,
      limitingKey: cap ? (listed ?? keys[0] ?? null) : null,
      feedback: settings.feedback,
      hasPacedCaps: settings.caps.some(({ pace }) => pace),
      fallback: settings.fallback,
      hasTargets: hasTargets(settings),
      prospects: prospectsOf(db, key, decision.round, settings),
      mixture: ofRound('action, probability', 'mixtures'),
      prices: ofRound('resource, price', 'prices'),
      spend: ofRound('resource, amount, kind, time', 'spend'),
      holds: ofRound('resource, amount', 'holds'),
      context,
    };
  });
  return { id, decisions, rejections: matching('campaign, time, command, code, detail', 'rejections') };
}
