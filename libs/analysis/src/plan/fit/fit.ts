/** A plan from a past log: what each slot would have spent at the prices that just spend the budgets. */
import { lengthsOf, traitsOf } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import { sharesAbove, shrink, sum, THIN_MARGIN } from '@paceline/learners';
import { type Allocation, RoundLog, zeros } from '@paceline/optima';
import type { Settings } from '@paceline/schemas';
import { dateOf, dayOf, oddDays, showsWeekdays } from './days.ts';
import type { PastLog } from '../../past-log.ts';
import { place, type Placement } from './placement.ts';

interface FittedResource {
  /** Its share of the budget in each slot. */
  shares: number[];
  /** Reward per unit. Zero if the log's traffic cannot use up the budget, and Infinity if the budget is zero. */
  price: number;
  /** What the log's traffic would spend over the horizon, in units. */
  spend: number;
}

export interface FittedPlan {
  resources: FittedResource[];
  placedBy: Placement['by'];
  /** The share of the open slots' length about which the log says nothing. It is planned as average. */
  unseen: number;
  /** What the log's traffic would come to in the open slots. */
  rounds: number;
  reward: number;
  /** The local dates that were left out for being unlike the others, if any were. */
  oddDates?: string[];
}

/** Solves with two slots for each cell, which hold random halves of its rounds. */
function allocateByHalves(
  log: PastLog,
  settings: Settings,
  cells: Uint32Array,
  weights: number[],
  budgets: number[],
): Allocation {
  const key = drawKey(1, 'halves');
  const members = Array.from({ length: 2 * weights.length }, (): number[] => []);
  cells.forEach((cell, t) => {
    if (weights[cell]! > 0) members[2 * cell + Math.floor(2 * draw(key, t))]!.push(t);
  });
  const rounds = new RoundLog({ ...settings, feedback: 'upfront' });
  members.forEach((list, half) => {
    for (const t of list) rounds.addRound(half, log.options(t, weights[half >> 1]!));
  });
  // A learner that chooses before it sees a round's options can only act on their means.
  const limits = { budgets, amounts: budgets.map(() => zeros(members.length)) };
  return rounds.allocate(limits, traitsOf(settings).learnsRewards ? 'means' : 'options');
}

/** The log needs at least one round. The slots are those of the settings, and the closed ones stay closed. */
export function fitPlan(log: PastLog, settings: Settings): FittedPlan {
  const [{ times }, { timeZone: zone }] = [log, settings.horizon];
  if (!times || zone === null) return fitAll(log, settings, false);
  const byWeekday = showsWeekdays(times, zone);
  const odd = oddDays(log, times, zone, byWeekday);
  if (odd.length === 0) return fitAll(log, settings, byWeekday);
  const usual = log.during((time) => !odd.includes(dayOf(time, zone)));
  return { ...fitAll(usual, settings, byWeekday), oddDates: odd.map(dateOf) };
}

function fitAll(log: PastLog, settings: Settings, byWeekday: boolean): FittedPlan {
  const { horizon, resources } = settings;
  const lengths = lengthsOf(horizon.edges);
  const open = lengths.flatMap((_, slot) => (resources.some(({ weights }) => weights[slot]! > 0) ? [slot] : []));
  const { by, cells, exposures, pieces } = place(log, settings, open, byWeekday);

  const spans = zeros(exposures.length);
  for (const { cell, length } of pieces) if (exposures[cell]! > 0) spans[cell]! += length;
  const seen = sum(spans) / sum(pieces.map(({ length }) => length));
  const weights = spans.map((span, cell) => (span > 0 ? span / exposures[cell]! : 0));
  const traffic = zeros(spans.length);
  for (const cell of cells) traffic[cell]! += weights[cell]!;

  const bySlot = (byCell: number[]): number[] => {
    const amounts = zeros(lengths.length);
    const average = sum(byCell) / sum(spans);
    for (const { slot, cell, length } of pieces)
      amounts[slot]! += length * (spans[cell]! > 0 ? byCell[cell]! / spans[cell]! : average);
    return amounts;
  };

  const budgets = resources.map(({ budget }) => budget * seen);
  const best = allocateByHalves(log, settings, cells, weights, budgets);
  const whole = (part: number): number => (seen > 0 ? part / seen : 0);
  const floor = (THIN_MARGIN * horizon.rounds ** -0.25) / sum(lengths);
  const fitted = resources.map((resource, i): FittedResource => {
    const spend = best.spend[i]!;
    const half = (which: number): number[] => spans.map((_, cell) => spend[2 * cell + which]!);
    const ifOpen = (values: number[]): number[] =>
      values.map((value, slot) => (resource.weights[slot]! > 0 ? value : 0));
    const wanted = sum(spend) > 0 ? ifOpen(bySlot(shrink([half(0), half(1)], traffic))) : [];
    const floors = ifOpen(lengths.map((length) => length * Math.min(floor, 1 / sum(lengths))));
    const shares = sharesAbove(sum(wanted) > 0 ? wanted : ifOpen(lengths), floors);
    return { shares, price: best.prices[i]!, spend: whole(sum(spend)) };
  });
  return {
    resources: fitted,
    placedBy: by,
    unseen: 1 - seen,
    rounds: whole(sum(traffic)),
    reward: whole(sum(best.rewards)),
  };
}
