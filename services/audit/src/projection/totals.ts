/** The arithmetic on a campaign's totals that the writer and the readers share. */
import { plannedBy } from '@paceline/campaign';
import type { Figures, Folded } from '@paceline/engine';
import { REASONS, type Settings } from '@paceline/schemas';
import type { StoredSample, Totals } from '../store/records.ts';

/** Grants of any further action are counted together. */
const ACTIONS_COUNTED = 32;

type Audited = Folded & { totals: Totals };

/** The fold's figures, and what the audit keeps beside them. `format` is that of the opening's entry. */
export function openingTotals({ renewal }: Settings, figures: Figures, format: number): Totals {
  const counts = { firstSlot: 0, firstStep: 0, start: 0, end: 0, roundsBefore: 0, grantedBefore: 0, rewardBefore: 0 };
  return {
    ...figures,
    step: 0,
    granted: 0,
    prices: figures.spent.map(() => 0),
    lastGrantedRound: null,
    lastGrantedTime: null,
    // Those that format 1 lacks are listed only once they occur.
    reasons: REASONS.slice(0, REASONS.indexOf('cap')).map(() => 0),
    actions: [],
    grants: [],
    nextSampleRound: 1,
    endedSlots: 0,
    staleSlot: null,
    finalTask: null,
    awaitsOutcome: false,
    facts: { revised: false, paused: false, adjusted: false, lateFeedback: false, narrowed: false },
    ...(format > 1 && { costs: { heard: 0, rounds: 0, granted: 0, missed: 0 } }),
    ...(renewal && { period: { number: 1, ...counts, carried: figures.spent.map(() => 0), stale: [] } }),
  };
}

export function countGrant(totals: Totals, action: string): void {
  const index = totals.actions.indexOf(action);
  totals.granted++;
  totals.lastGrantedRound = totals.rounds;
  totals.lastGrantedTime = totals.time;
  if (index >= 0) totals.grants[index]!++;
  else if (totals.actions.length < ACTIONS_COUNTED) {
    totals.actions.push(action);
    totals.grants.push(1);
  }
}

export function sampleOf({ plan, totals }: Audited): StoredSample {
  const { rounds, granted, time, position, reward, spent, prices, reasons, grants } = totals;
  const planned = spent.map((_, resource) => plannedBy(plan, resource, position));
  return { rounds, granted, time, position, reward, spent, planned, prices, reasons, grants };
}

/** Samples thin out as a campaign runs, so there are a few thousand in a period at most, and enough for a chart at any point. */
export function roundsToNextSample({ settings, totals }: Audited): number {
  const [rounds, samples] = totals.period ? [totals.rounds - totals.period.roundsBefore, 64] : [totals.rounds, 256];
  return Math.ceil(Math.max(Math.min(64, settings.horizon.rounds / samples), rounds / samples));
}
