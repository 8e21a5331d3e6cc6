/** Folds a campaign's entries into where it stands. The audit, the list of campaigns and comparisons share it. */
import { padded, type Plan, plannedBy, planOf, positionOf, traitsOf } from '@paceline/campaign';
import type { Entry, PeriodBegan, Posting, Settings } from '@paceline/schemas';
import { leasedReward, type Money, moveMoney } from './money.ts';
import { followTerms } from './terms.ts';
import { type Status, statusAt } from './status.ts';

/** Plain data. Amounts are in units, in the order of the resources. They and the stopping time are the latest period's. */
export interface Figures extends Money {
  /** `closed` from the close on. For any other status, ask `statusOf`. */
  status: Status;
  paused: boolean;
  rounds: number;
  reward: number;
  /** The clock at the latest entry, and the position on the horizon, which stands still once the campaign closes. */
  time: number | null;
  position: number;
  budget: number[];
  overrun: number[];
  /** The largest so far, leaving out the present position, where more may yet be spent. */
  drift: number[];
  stoppingTime: number | null;
}

export interface Folded {
  settings: Settings;
  plan: Plan;
  totals: Figures;
}

/** A campaign before any entry, its opening included. */
export function openFold(settings: Settings, time: number | null): Folded {
  const zeros = (): number[] => settings.resources.map(() => 0);
  const totals: Figures = {
    status: 'running',
    paused: false,
    rounds: 0,
    reward: 0,
    time,
    position: positionOf(settings, 0, time),
    budget: settings.resources.map(({ budget }) => budget),
    spent: zeros(),
    held: zeros(),
    overrun: zeros(),
    drift: zeros(),
    stoppingTime: null,
  };
  return { settings, plan: planOf(settings), totals };
}

export function statusOf({ settings, totals }: Folded): Status {
  const stopped = settings.preset === 'paper' && totals.stoppingTime !== null;
  return statusAt(settings, totals.position, { closed: totals.status === 'closed', paused: totals.paused, stopped });
}

/** Takes the gap at the present position into the drift. */
export function measureDrift({ settings, plan, totals }: Folded): void {
  const { budget, spent, drift, position } = totals;
  for (let resource = 0; resource < budget.length; resource++) {
    if (!settings.resources[resource]!.pace) continue;
    const share = Math.abs(spent[resource]! - plannedBy(plan, resource, position)) / budget[resource]!;
    if (share > drift[resource]! && share < Infinity) drift[resource] = share;
  }
}

function moveOn(campaign: Folded): void {
  const { settings, totals } = campaign;
  const position = positionOf(settings, totals.rounds, totals.time);
  if (totals.status === 'closed' || position <= totals.position) return;
  measureDrift(campaign);
  totals.position = position;
}

/** Moves the campaign to a posting's time, which comes before its entries. */
export function foldTime(campaign: Folded, time: number | null): void {
  const { settings, totals } = campaign;
  // A campaign that has heard no time is taken to be at its start, and its first time may be before that.
  if (totals.time === null && totals.status !== 'closed') {
    totals.position = Math.min(totals.position, positionOf(settings, totals.rounds, time));
  }
  totals.time = time;
  moveOn(campaign);
}

export function foldEntry(campaign: Folded, entry: Entry): void {
  const { settings, totals } = campaign;
  switch (entry.type) {
    case 'RoundDecided':
      totals.rounds = entry.round;
      moveOn(campaign);
      if (entry.granted >= 0 && !traitsOf(settings).holds)
        totals.reward += entry.choice.candidates[entry.granted]!.reward!;
      break;
    case 'OutcomeRecorded':
      totals.reward += (entry.reward ?? 0) - (entry.rewardBefore ?? 0);
      break;
    case 'CostUnmatched':
    case 'RewardRestated':
      totals.reward += leasedReward(entry)?.reward ?? 0;
      break;
    case 'CampaignRevised':
      measureDrift(campaign);
      followTerms(campaign, entry);
      totals.budget = campaign.settings.resources.map(({ budget }) => budget);
      [totals.overrun, totals.drift] = [padded(totals.overrun, entry.settings), padded(totals.drift, entry.settings)];
      break;
    case 'CarriedChanged':
      followTerms(campaign, entry);
      totals.budget = [...entry.budgets];
      break;
    case 'PeriodBegan':
      followTerms(campaign, entry);
      totals.budget = campaign.settings.resources.map(({ budget }) => budget);
      totals.overrun.fill(0);
      totals.drift.fill(0);
      totals.stoppingTime = null;
      break;
    case 'StatusChanged':
      totals.paused = entry.command === 'pause';
      if (entry.command === 'close') totals.status = 'closed';
      break;
    case 'ResourceExhausted':
      totals.stoppingTime ??= entry.round;
      break;
    case 'OverrunChanged':
      totals.overrun[entry.resource] = entry.overrun;
  }
  moveMoney(totals, entry, settings);
}

/** A rejection changes nothing. Once a campaign has retired, its time is not even the campaign's. */
export function isOnlyRejection({ entries }: Posting): boolean {
  return entries.length === 1 && entries[0]!.type === 'CommandRejected';
}

/** `onRenewal` is called while the campaign still has the figures of the period that ends. */
export function foldPosting(campaign: Folded, posting: Posting, onRenewal?: (entry: PeriodBegan) => void): void {
  if (isOnlyRejection(posting)) return;
  foldTime(campaign, posting.time);
  for (const entry of posting.entries) {
    if (entry.type === 'PeriodBegan') onRenewal?.(entry);
    foldEntry(campaign, entry);
  }
}
