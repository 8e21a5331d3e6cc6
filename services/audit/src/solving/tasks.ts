/** Builds the solver's tasks. Each names its step, so its answer is the same whenever it is solved. */
import { slotAt } from '@paceline/campaign';
import type { StoredCampaign } from '../store/lookups.ts';
import type { PeriodTotals, SlotTotals, Task } from '../store/records.ts';

/** `format` is that of the posting in hand, where there is one. */
type Campaign = Omit<StoredCampaign, 'hash' | 'partition'> & { format?: number };

export function rollsOver({ renewal }: Campaign['settings']): boolean {
  return renewal !== null && renewal.rollover !== 0;
}

/** Older formats counted money that rolled over in both periods. */
function keeping({ settings, format = 3 }: Campaign, amounts: readonly number[]): Pick<Task, 'kept'> {
  return rollsOver(settings) && format >= 3 ? { kept: [...amounts] } : {};
}

export const LEASED = 'holders decided some requests, and the audit has only those that spent';

function presentPeriod({ totals: { period, step } }: Campaign): Task['period'] {
  return period && { number: period.number, firstSlot: period.firstSlot, firstStep: period.firstStep, lastStep: step };
}

/** About how many numbers a solver has to read. */
export function sizeOf({ resources, actions, learnFrom }: Campaign['settings'], rounds: number): number {
  return rounds * (resources.length * Math.max(1, actions.length) + learnFrom.length);
}

/** `plan` and `dynamic` for slots that have ended. */
export function slotsTask(
  campaign: Campaign,
  fromSlot: number,
  throughSlot: number,
  tallies: SlotTotals[],
  period = presentPeriod(campaign),
): Task {
  const { key, settings, totals } = campaign;
  const slots = tallies.flatMap(({ slot, firstRound, lastRound, reward }) =>
    firstRound === null
      ? []
      : [{ slot: Math.min(slot - (period?.firstSlot ?? 0), throughSlot), firstRound, lastRound: lastRound!, reward }],
  );
  const rounds = slots.reduce((sum, { firstRound, lastRound }) => sum + lastRound - firstRound + 1, 0);
  const size = sizeOf(settings, rounds);
  const { step, facts } = totals;
  return {
    campaign: key,
    step,
    whole: false,
    fromSlot,
    throughSlot,
    position: null,
    slots,
    size,
    period,
    hasConditions: facts.conditions,
    isLeased: totals.leased && true,
  };
}

/**
 * Every benchmark, over the present period's rounds so far. A slot that is under way counts pro rata, except at the close of a
 * campaign over a clock: a log ends with its last request, which says nothing of when its slot did.
 */
export function wholeTask(campaign: Campaign, tallies: SlotTotals[]): Task {
  const { settings, plan, totals } = campaign;
  const overClock = settings.horizon.timeZone !== null;
  const throughSlot = slotAt(plan, overClock ? totals.position : totals.position - 1);
  const position = overClock && totals.status === 'closed' ? null : totals.position;
  return {
    ...slotsTask(campaign, 0, throughSlot, tallies),
    whole: true,
    position,
    ...keeping(campaign, totals.budget),
  };
}

/** Every benchmark, over a period that has ended. */
export function endedTask(campaign: Campaign, period: PeriodTotals, tallies: SlotTotals[]): Task {
  const { number, firstSlot, firstStep, endStep, planSlots } = period;
  return {
    ...slotsTask(campaign, 0, planSlots - 1, tallies, { number, firstSlot, firstStep, lastStep: endStep - 1 }),
    whole: true,
    ...keeping(campaign, period.ceilings),
  };
}

/** The steps whose revisions and adjustments are a task's own. */
export function stepsOf({ step, period }: Pick<Task, 'step' | 'period'>): [first: number, last: number] {
  return period ? [period.firstStep, period.lastStep] : [0, step];
}
