/**
 * One benchmark as a program in groups. Its rows are the keys' limits, the budgets, each slot's amounts, the keys'
 * minimums, and the campaign's aims. With `minimize`, an option's reward is minus its cost.
 */
import { GRANTS } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { amountsIn, type Kind, type Limits, slotCount } from '../benchmarks.ts';
import { aimRowsOf, type Standing } from './aim-rows.ts';
import type { Choices, GroupProgram, Prices } from './groups.ts';

/** Places in a packed round. `FIRST` and `END` bound its options, and from `CONTEXTS` on it has a number for each cap. */
export const [SLOT, FIRST, END, CONTEXTS] = [0, 1, 2, 3];
/** Places in a packed option, with a cost for each resource. `KEYS` points into `keyRows`, at a list that −1 ends. */
export const [ACTION, REWARD, KEYS, COSTS] = [0, 1, 2, 3];

export type Packed = Record<'rounds' | 'options' | 'keyRows', Float64Array>;

interface Terms {
  settings: Settings;
  limits: Limits;
  standing: Standing;
  /** By row. */
  keys: Record<'resources' | 'most' | 'least', number[]>;
  /** By resource, the costs of all the options. */
  offered: readonly number[];
}

/** Slack moves up to `most` of a resource between two of its rows, either way. Past the last slot there is only `from`. */
interface Shift {
  from: number;
  to: number | undefined;
  most: number;
}

/** A slot that has nothing is closed, and stays so. */
function shiftsOf({ settings, limits }: Terms, rowOf: (slot: number, resource: number) => number): Shift[] {
  return settings.resources.flatMap(({ pace, budget }, i) => {
    if (!pace || !settings.slack) return [];
    const open = limits.amounts[i]!.flatMap((amount, slot) => (amount > 0 ? rowOf(slot, i) : []));
    return open.map((from, k) => ({ from, to: open[k + 1], most: settings.slack! * budget }));
  });
}

/** `groups` list where their rounds begin. */
export function programOf(
  kind: Kind,
  { rounds, options, keyRows }: Packed,
  groups: number[][],
  terms: Terms,
): GroupProgram {
  const { settings, limits, standing, keys, offered } = terms;
  const resources = settings.resources.length;
  const slots = slotCount(limits);
  const minimize = settings.aims?.minimize ?? -1;
  const [width, budgetRow] = [COSTS + resources, keys.most.length];
  const slotRow = (slot: number, resource: number): number => budgetRow + (slot + 1) * resources + resource;
  const bySlot = Array.from({ length: slots }, (_, slot) => amountsIn(limits, slot));
  const rows = [...keys.most, ...limits.budgets, ...bySlot.flat()];
  const scales = rows.map(() => 0);
  const addRow = (limit: number, scale: number): number => (scales.push(scale), rows.push(limit) - 1);
  const leastRows = keys.least.map((due) => (due > 0 ? addRow(-due, due) : -1));
  const most = offered.map((units, i) => Math.min(units, limits.budgets[i]!));
  const aims = aimRowsOf(settings, standing, most).map((aim) => ({ ...aim, row: addRow(aim.limit, aim.scale) }));
  const shifts = kind === 'hindsight' ? [] : shiftsOf(terms, slotRow);
  for (const { from, most } of shifts) scales[from] = Math.max(rows[from]!, most);
  const isBySlot = settings.resources.map(({ pace }) => pace && kind !== 'hindsight');
  const isByBudget = isBySlot.map((is) => !is || shifts.length > 0);

  function forEachUse(slot: number, option: number, use: Choices['use']): void {
    for (let i = 0; i < resources; i++) {
      const units = options[option + COSTS + i]!;
      if (units > 0 && isBySlot[i]) use(slotRow(slot, i), units);
      if (units > 0 && isByBudget[i]) use(budgetRow + i, units);
    }
    for (let at = options[option + KEYS]!; keyRows[at]! >= 0; at++) {
      const row = keyRows[at]!;
      const units = keys.resources[row] === GRANTS ? 1 : options[option + COSTS + keys.resources[row]!]!;
      use(row, units);
      if (leastRows[row]! >= 0) use(leastRows[row]!, -units);
    }
    for (const { row, resource, perUnit, perReward } of aims)
      use(row, perUnit * options[option + COSTS + resource]! + perReward * options[option + REWARD]!);
  }

  const rewardOf = (option: number): number =>
    minimize < 0 ? options[option + REWARD]! : -options[option + COSTS + minimize]!;
  let [prices, gain]: [Prices, number] = [{ rows: new Float64Array(), worth: 1 }, 0];
  const pay = (row: number, amount: number): void => void (gain -= prices.rows[row]! * amount);
  function gainOf(slot: number, option: number): number {
    gain = prices.worth * rewardOf(option);
    forEachUse(slot, option, pay);
    return gain;
  }

  function forEachOption(group: number, visit: (slot: number, option: number) => void): void {
    for (const round of groups[group]!) {
      for (let option = rounds[round + FIRST]!; option < rounds[round + END]!; option += width)
        visit(rounds[round + SLOT]!, option);
    }
  }

  function take(slot: number, option: number, choices: Choices): void {
    choices.earn(slot, rewardOf(option));
    forEachUse(slot, option, choices.use);
  }

  function bestOptions(group: number, choices: Choices): void {
    for (const round of groups[group]!) {
      let [best, most] = [-1, 0];
      for (let option = rounds[round + FIRST]!; option < rounds[round + END]!; option += width) {
        if (gainOf(rounds[round + SLOT]!, option) > most) [best, most] = [option, gain];
      }
      if (best >= 0) take(rounds[round + SLOT]!, best, choices);
    }
  }

  function bestAction(group: number, choices: Choices): void {
    const gains = new Map<number, number>();
    forEachOption(group, (slot, option) =>
      gains.set(options[option + ACTION]!, (gains.get(options[option + ACTION]!) ?? 0) + gainOf(slot, option)),
    );
    const [best] = [...gains].reduce((a, b) => (b[1] > a[1] ? b : a), [-1, 0]);
    forEachOption(group, (slot, option) => options[option + ACTION] === best && take(slot, option, choices));
  }

  /** Each shift is a group of its own, which moves all that it may to where the price is higher. */
  function bestShift({ from, to, most }: Shift, choices: Choices): void {
    const moved = most * Math.sign((to === undefined ? 0 : prices.rows[to]!) - prices.rows[from]!);
    choices.use(from, moved);
    if (to !== undefined) choices.use(to, -moved);
  }

  const choose = kind === 'dynamic' || kind === 'fixed' ? bestAction : bestOptions;
  return {
    respond(group, at, choices) {
      prices = at;
      if (group < groups.length) choose(group, choices);
      else bestShift(shifts[group - groups.length]!, choices);
    },
    groups: groups.length + shifts.length,
    slots,
    limits: Float64Array.from(rows),
    scales: Float64Array.from(scales),
  };
}
