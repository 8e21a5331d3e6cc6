/** How the ledger's entries move money. Whatever follows the entries does its sums with this. */
import { traitsOf } from '@paceline/campaign';
import type { Entry, Settings } from '@paceline/schemas';

/** In units, by resource, in the present period. */
export interface Money {
  spent: number[];
  held: number[];
}

export function addAmounts(to: number[], amounts: readonly number[], sign: 1 | -1 = 1): void {
  for (let resource = 0; resource < amounts.length; resource++) to[resource]! += sign * amounts[resource]!;
}

export function moveMoney({ spent, held }: Money, entry: Entry, settings: Settings): void {
  if (entry.type === 'RoundDecided') {
    addAmounts(traitsOf(settings).holds ? held : spent, entry.amounts);
  } else if (entry.type === 'OutcomeRecorded' && entry.settlement && !entry.earlier) {
    addAmounts(spent, entry.settlement.booked);
    addAmounts(held, entry.settlement.released, -1);
  } else if (entry.type === 'HoldsExpired') {
    addAmounts(held, entry.amounts, -1);
    if (entry.charged) addAmounts(spent, entry.amounts);
  } else if (entry.type === 'CampaignRevised') {
    for (const amounts of [spent, held]) while (amounts.length < entry.spent.length) amounts.push(0);
  } else if (entry.type === 'PeriodBegan') {
    spent.fill(0);
    held.fill(0);
  } else if ((entry.type === 'SpendAdjusted' || entry.type === 'CostUnmatched') && !entry.backdated?.period) {
    addAmounts(spent, entry.amounts);
  } else if (entry.type === 'LeaseMoved' && entry.period === null) {
    addAmounts(spent, entry.spent);
    addAmounts(held, entry.held);
  }
}

/** What an entry adds to the reward of the requests that holders decided, and in which period. Null is the present one. */
export function leasedReward(entry: Entry): { reward: number; period: number | null } | null {
  if (entry.type === 'RewardRestated') return { reward: entry.reward - entry.before, period: entry.period };
  if (entry.type !== 'CostUnmatched' || !entry.leased) return null;
  return { reward: entry.leased.reward, period: entry.backdated?.period ?? null };
}
