/** What a summary says of outcomes: how an auction's bids fared, and whether rewards are being missed. */
import { awaitsRewards, traitsOf, unitsPerWhole } from '@paceline/campaign';
import type { Database } from '../store/database.ts';
import { statement, type StoredCampaign } from '../store/lookups.ts';

/** Rewards look sampled once this share of at least this many grants has none. */
const MISSING_SHARE = 0.2;
const LEAST_GRANTS = 50;

const FORGOTTEN = "SELECT count(*) FROM refusals WHERE name = ? AND command = 'outcome' AND code = 'unknown-request'";

/** Over all periods. */
export interface AuctionFigures {
  wins: number;
  /** Wins over bids. Null with no bid. */
  winRate: number | null;
  /** In the user's units. Null with no win. */
  meanPrice: number | null;
}

export function auctionOf({ settings, totals }: StoredCampaign): AuctionFigures | undefined {
  if (!traitsOf(settings).bids || !totals.costs) return undefined;
  const { wins = 0, paid = 0 } = totals.outcomes ?? {};
  const meanPrice = wins > 0 ? paid / wins / unitsPerWhole(settings.resources[0]!.decimals) : null;
  const bids = totals.granted + (totals.leased?.granted ?? 0);
  return { wins, winRate: bids > 0 ? wins / bids : null, meanPrice };
}

export function warningsOf(db: Database, { settings, totals }: StoredCampaign): string[] {
  if (!awaitsRewards(settings) || traitsOf(settings).showsAll || !totals.costs) return [];
  const missing = 1 - (totals.outcomes?.rewards ?? 0) / totals.granted;
  const learnsZeros = settings.onMissingReward === 'zero';
  const late = statement<number>(db, FORGOTTEN).pluck().get(settings.id)!;
  const warnings = [
    learnsZeros &&
      totals.granted >= LEAST_GRANTS &&
      missing >= MISSING_SHARE &&
      `${Math.round(100 * missing)}% of grants have no reward, and each is learned as 0 after rewardTimeout. If only some are scored, set onMissingReward: ignore.`,
    late > 0 &&
      `${late} ${late === 1 ? 'outcome was' : 'outcomes were'} for an unknown or forgotten request${learnsZeros ? ', whose reward is learned as 0' : ''}. If rewards come late, raise rememberFor and rememberCount.`,
  ];
  return warnings.filter((warning) => warning !== false);
}
