/** Everything on record about one request id. */
import {
  type Database,
  type Extra,
  findCampaign,
  iso,
  statement,
  type StoredOption,
  termsAt,
  type Unlisted,
} from '@paceline/audit/reading';
import { isOpen, isPriced, keysBy, maxOf, overrideOf, traitsOf, unitsPerWhole, VOID } from '@paceline/campaign';
import type { Feedback, Settings } from '@paceline/schemas';
import { amountsOf } from './course.ts';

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
  /** What its paced keys added to each resource's price, or with no resource, charged for the grant. */
  tolls: { resource: string | null; price: number }[];
  /** What its cost came to, in reward, at the round's prices and its keys'. Null where the record does not tell. */
  charge: number | null;
}

/** What refused the wanted action, as it stood then. */
interface Limit {
  key: string | null;
  max: string;
  /** Null before format 3, and `retryAt` with it. */
  remaining: string | null;
  retryAt: number | null;
  isOutsideFlight: boolean;
}

export interface Rejection extends Record<'campaign' | 'id' | 'command' | 'code' | 'detail', string> {
  time: string | null;
}

export interface DecisionRecord {
  campaign: string;
  round: number;
  time: string | null;
  timeZone: string | null;
  action: string;
  probability: number;
  reason: string;
  wantedAction: string;
  takenAction: string | null;
  limitingResource: string | null;
  limitingCap: string | null;
  limit: Limit | null;
  feedback: Feedback;
  /** These two are the campaign's at the time. */
  fallback: string | null;
  hasMaxAhead: boolean;
  /** Null outside an auction. */
  auction: string | null;
  floor: number | null;
  paced: 0 | 1;
  /** Best first. */
  prospects: Prospect[];
  bid: number | null;
  won: 0 | 1 | null;
  reward: number | null;
  /** Best first. A wide round has an item with no action for each run of those that it does not list. */
  mixture: { action: string | null; probability: number; count: number }[];
  prices: { resource: string; price: number }[];
  spend: (Amount & { kind: string; time: string | null })[];
  holds: Amount[];
  context: { name: string; value: string | number }[];
}

/** A cost with no round: one that a holder decided, or one whose request was not known. */
export interface OutsideCost {
  campaign: string;
  time: string | null;
  timeZone: string | null;
  /** Null unless it came in a lease's sync. */
  holder: string | null;
  cost: Amount[];
  context: DecisionRecord['context'];
}

export interface RequestRecord {
  id: string;
  decisions: DecisionRecord[];
  costs: OutsideCost[];
  rejections: (Rejection & { timeZone: string | null })[];
}

const DECISION = `campaign, round, time, action, probability, reason, wanted_action AS wantedAction,
  limiting_resource AS limitingResource, limiting_cap AS limitingCap, taken_action AS takenAction, bid, won, reward, paced, floor, auction`;

const STORED = `SELECT coalesce(options, json_array(json_array(action, NULL, reward, json_array(cost)))) AS options, extra, rules
  FROM rounds JOIN openings USING (campaign) WHERE campaign = ? AND round = ?`;

/** The last terms of the round's period from before any later revision. */
const STEP = `SELECT max(step) FROM (SELECT campaign, step, period FROM plans UNION ALL SELECT campaign, step, period FROM plan_repeats)
  WHERE campaign = @key AND period = @period AND step < coalesce(
  (SELECT min(step) FROM plans CROSS JOIN controls USING (campaign, step) WHERE campaign = @key AND round >= @round), 1e18)`;

function amountsFrom({ resources }: Settings, units: readonly number[]): Amount[] {
  return units.map((each, i) => ({
    resource: resources[i]!.name,
    amount: each / unitsPerWhole(resources[i]!.decimals),
  }));
}

/** `tolls` is null where they were not kept. */
function prospectsOf(
  options: (StoredOption | Unlisted)[],
  tolls: Extra['tolls'] | null,
  row: DecisionRecord,
  settings: Settings,
): Prospect[] {
  const scales = settings.resources.map(({ decimals }) => unitsPerWhole(decimals));
  return options
    .filter((option): option is StoredOption => option[0] !== null && option[0] !== VOID)
    .map(([action, , reward = null, units, , expected], at) => {
      const [cost, expectedCost] = [
        amountsFrom(settings, units!),
        expected ? amountsFrom(settings, expected.slice(1)) : null,
      ];
      const own = (tolls?.[at] ?? [])
        .map((toll, i) => ({ resource: cost[i]?.resource ?? null, price: toll * (cost[i] ? scales[i]! : 1) }))
        .filter(({ price }) => price !== 0);
      const known = tolls !== null && row.paced ? (expectedCost ?? (traitsOf(settings).holds ? null : cost)) : null;
      const tollOn = (name: string | null): number => own.find(({ resource }) => resource === name)?.price ?? 0;
      const priceOf = (name: string): number =>
        row.prices.find(({ resource }) => resource === name)!.price + tollOn(name);
      const charge =
        known && known.reduce((sum, { resource, amount }) => sum + amount * priceOf(resource), tollOn(null));
      return { action, reward: expected?.[0] ?? reward, expectedCost, cost, tolls: own, charge };
    });
}

function limitOf({ limit, context = {} }: Extra, row: DecisionRecord, settings: Settings): Limit | null {
  const cap = settings.caps.find(({ name }) => name === row.limitingCap);
  const resource = settings.resources.findIndex(({ name }) => name === row.limitingResource);
  const key = limit?.[0] ?? (cap && keysBy(cap.by, context, row.wantedAction)[0]) ?? null;
  const [max, text] = [limit?.[1] ?? (cap && key !== null ? maxOf(cap, key) : null), amountsOf(settings, resource)];
  if (max === null) return null;
  const flight = cap && overrideOf(cap, key!)?.flight;
  return {
    ...{ key, max: text(max), remaining: limit ? text(limit[2]) : null, retryAt: limit?.[3] ?? null },
    isOutsideFlight: flight ? !isOpen(flight, settings.horizon.timeZone!, Date.parse(row.time!)) : false,
  };
}

function decisionOf(db: Database, found: DecisionRecord): DecisionRecord {
  const { campaign, round } = found;
  const ofRound = <Item>(columns: string, view: string): Item[] =>
    statement<Item>(db, `SELECT ${columns} FROM ${view} WHERE campaign = ? AND round = ?`).all(campaign, round);
  const { key, settings: latest } = findCampaign(db, campaign)!;
  const stored = statement<{ options: string; extra: string | null; rules: number }>(db, STORED).get(key, round)!;
  const extra = JSON.parse(stored.extra ?? '{}') as Extra;
  const step = statement<number | null>(db, STEP)
    .pluck()
    .get({ key, round, period: extra.period ?? 1 })!;
  const settings = step === null ? latest : termsAt(db, key, step).settings;
  const row: DecisionRecord = { ...found, prices: ofRound('resource, price', 'prices') };
  const options = JSON.parse(stored.options) as (StoredOption | Unlisted)[];
  const mayLackTolls = stored.rules < 3 && settings.caps.some((cap) => isPriced(cap, settings));
  const tolls = extra.tolls ?? (mayLackTolls ? null : []);
  return {
    ...row,
    ...{ timeZone: settings.horizon.timeZone, feedback: settings.feedback, fallback: settings.fallback },
    hasMaxAhead: settings.maxAhead !== null,
    limit: limitOf(extra, row, settings),
    prospects: prospectsOf(options, tolls, row, settings),
    mixture: ofRound<{ action: string | null; probability: number }>('action, probability', 'mixtures').map(
      (each, at) => ({ ...each, count: each.action === null ? options[at]![2]! : 1 }),
    ),
    spend: ofRound('resource, amount, kind, time', 'spend'),
    holds: ofRound('resource, amount', 'holds'),
    context: ofRound('name, value', 'context'),
  };
}

const OUTSIDE = `(SELECT name AS campaign, id AS request_id, k.time, time_zone, actor, amounts, extra
  FROM controls k CROSS JOIN openings USING (campaign) WHERE type IN ('lease', 'unmatched'))`;

type StoredCost = Omit<OutsideCost, 'cost' | 'context'> & { amounts: string; extra: string | null };

function costOf(db: Database, { amounts, extra, ...row }: StoredCost): OutsideCost {
  const { context = {} } = JSON.parse(extra ?? '{}') as Extra;
  return {
    ...row,
    cost: amountsFrom(findCampaign(db, row.campaign)!.settings, JSON.parse(amounts) as number[]),
    context: Object.entries(context).flatMap(([name, values]) => [values].flat().map((value) => ({ name, value }))),
  };
}

/** `among` names the only campaigns to look in. */
export function requestOf(db: Database, id: string, among: readonly string[] | null = null): RequestRecord {
  const within = '(@among IS NULL OR campaign IN (SELECT value FROM json_each(@among)))';
  const matching = <Item>(columns: string, view: string): Item[] => {
    const sql = `SELECT ${columns} FROM ${view} WHERE request_id = @id AND ${within}`;
    return statement<Item>(db, `${sql} LIMIT ${MOST_MATCHES}`).all({ id, among: among && JSON.stringify(among) });
  };
  const cost = `campaign, ${iso('time')} AS time, time_zone AS timeZone, actor AS holder, amounts, extra`;
  const zone = '(SELECT time_zone FROM openings WHERE name = rejections.campaign) AS timeZone';
  return {
    id,
    decisions: matching<DecisionRecord>(DECISION, 'decisions').map((found) => decisionOf(db, found)),
    costs: matching<StoredCost>(cost, OUTSIDE).map((found) => costOf(db, found)),
    rejections: matching(`campaign, request_id AS id, time, command, code, detail, ${zone}`, 'rejections'),
  };
}
