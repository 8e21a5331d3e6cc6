/**
 * The benchmarks under limits that reach across slots: paced caps, and resources that are only ceilings. Under caps,
 * `dynamic` and `fixed` may mix otherwise for each combination of keys, as the pacer does.
 */
import { GrowingArray } from '@paceline/buffers';
import { keysBy, keysOf, unitsOf } from '@paceline/campaign';
import { hashNumber } from '@paceline/hashing';
import type { Cap, Context, Option, Settings } from '@paceline/schemas';
import { type Kind, type Limits, slotCount } from '../benchmarks.ts';
import { CapRows } from './cap-rows.ts';
import { type Choices, solveGroups } from './groups.ts';

/** Past either of these the program would take too long or too much memory, and its limits are left out. */
const MOST_GROUPS = 30_000;
const MOST_NUMBERS = 16_000_000;

/** A round's numbers are these, then one for its context under each cap. */
const [SLOT, FIRST, END, CONTEXTS] = [0, 1, 2, 3];
/** An option's are these, then its costs, then its row under each cap. */
const [ACTION, REWARD, COSTS] = [0, 1, 2];

/** What keys a round, with the number of each cap's window. */
export interface Keying {
  context: Context | null;
  windows: readonly number[];
}

function numberIn(numbers: Map<string, number>, name: string): number {
  if (!numbers.has(name)) numbers.set(name, numbers.size);
  return numbers.get(name)!;
}

export class JointLog {
  readonly capRows: CapRows;
  private readonly rounds = new GrowingArray();
  private readonly options = new GrowingArray();
  private readonly names = new Map<string, number>();
  /** By resource, the costs of all the options. */
  private readonly offered: number[];
  private readonly optionWidth: number;

  private constructor(
    private readonly resources: Settings['resources'],
    caps: readonly Cap[],
  ) {
    this.capRows = new CapRows(caps);
    this.offered = resources.map(() => 0);
    this.optionWidth = COSTS + resources.length + caps.length;
  }

  /** Null where no limit reaches across slots. */
  static under({ resources }: Pick<Settings, 'resources'>, caps: readonly Cap[]): JointLog | null {
    return caps.length > 0 || resources.some(({ pace }) => !pace) ? new JointLog(resources, caps) : null;
  }

  add(slot: number, options: readonly Option[], { context, windows }: Keying): void {
    if (this.options.length > MOST_NUMBERS) return;
    const { capRows } = this;
    const first = this.options.length;
    for (const { action, reward, cost } of options) {
      for (const number of [numberIn(this.names, action), reward, ...cost]) this.options.push(number);
      cost.forEach((units, resource) => (this.offered[resource]! += units));
      capRows.caps.forEach((cap, k) => {
        const keys = capRows.isKept(k) ? keysOf(cap, context, action) : [];
        this.options.push(capRows.offer(k, windows[k]!, keys, unitsOf(cap.resource, cost)));
      });
    }
    for (const number of [slot, first, this.options.length]) this.rounds.push(number);
    capRows.caps.forEach((cap, k) =>
      this.rounds.push(capRows.isKept(k) ? numberIn(this.names, JSON.stringify(keysBy(cap.by, context, ''))) : 0),
    );
  }

  /**
   * The caps that are honoured, and what solves a benchmark by slot. That is null where nothing here can bind, so that
   * the solvers of single slots give the answer. All of it is null if the program is too large.
   */
  pose(limits: Limits): { honoured: Cap[]; solve: ((kind: Kind) => number[]) | null } | null {
    if (this.options.length > MOST_NUMBERS) return null;
    const { capRows, resources } = this;
    const honoured = capRows.caps.filter((_, k) => capRows.isKept(k));
    const keys = capRows.limits();
    const ceilingBinds = resources.some(({ pace }, i) => !pace && this.offered[i]! > limits.budgets[i]!);
    if (!ceilingBinds && keys.every((limit) => limit === Infinity)) return { honoured, solve: null };
    const bySlot = { plan: this.grouped('plan', keys), dynamic: this.grouped('dynamic', keys) };
    if (Math.max(bySlot.plan.length, bySlot.dynamic.length) > MOST_GROUPS) return null;
    const groupsOf = (kind: Kind): number[][] =>
      kind === 'plan' || kind === 'dynamic' ? bySlot[kind] : this.grouped(kind, keys);
    return { honoured, solve: (kind) => this.solve(kind, groupsOf(kind), keys, limits) };
  }

  /** Each group is a list of where its rounds begin. */
  private grouped(kind: Kind, keys: readonly number[]): number[][] {
    const { capRows, optionWidth } = this;
    const [rounds, options, { length: caps }] = [this.rounds.values, this.options.values, capRows.caps];
    const groups = new Map<number | string, number[]>();
    for (let round = 0; round < this.rounds.length; round += CONTEXTS + caps) {
      let id: number | string = kind === 'plan' || kind === 'dynamic' ? rounds[round + SLOT]! : 0;
      if (kind === 'dynamic' || kind === 'fixed') {
        for (let k = 0; k < caps; k++) if (capRows.isKept(k)) id = `${id} ${rounds[round + CONTEXTS + k]}`;
      } else {
        // Where each round chooses alone, any grouping is right, so a hash of its rows will do.
        id = hashNumber(0, id);
        for (let end = rounds[round + FIRST]! + optionWidth; end <= rounds[round + END]!; end += optionWidth) {
          for (let at = end - caps; at < end; at++)
            if (keys[options[at]!]! < Infinity) id = hashNumber(id, options[at]!);
        }
      }
      if (!groups.has(id)) groups.set(id, []);
      groups.get(id)!.push(round);
    }
    return [...groups.values()];
  }

  /** The rows are the keys, then the budgets, then each slot's amounts. */
  private solve(kind: Kind, groups: number[][], keys: readonly number[], limits: Limits): number[] {
    const { resources, optionWidth, capRows } = this;
    const [rounds, options, slots] = [this.rounds.values, this.options.values, slotCount(limits)];
    const bySlot = Array.from({ length: slots }, (_, slot) => limits.amounts.map((row) => row[slot]!));
    const rows = Float64Array.from([...keys, ...limits.budgets, ...bySlot.flat()]);
    const isBySlot = resources.map(({ pace }) => pace && kind !== 'hindsight');

    function forEachUse(slot: number, option: number, use: Choices['use']): void {
      for (let i = 0; i < resources.length; i++) {
        const units = options[option + COSTS + i]!;
        if (units > 0) use(keys.length + i + (isBySlot[i] ? (slot + 1) * resources.length : 0), units);
      }
      for (let k = 0; k < capRows.caps.length; k++) {
        const [row, { resource }] = [options[option + COSTS + resources.length + k]!, capRows.caps[k]!];
        if (row >= 0) use(row, resource < 0 ? 1 : options[option + COSTS + resource]!);
      }
    }

    let [prices, gain]: [Float64Array, number] = [rows, 0];
    const pay = (row: number, amount: number): void => void (gain -= prices[row]! * amount);
    function gainOf(slot: number, option: number): number {
      gain = options[option + REWARD]!;
      forEachUse(slot, option, pay);
      return gain;
    }

    function forEachOption(group: number, visit: (slot: number, option: number) => void): void {
      for (const round of groups[group]!) {
        for (let option = rounds[round + FIRST]!; option < rounds[round + END]!; option += optionWidth)
          visit(rounds[round + SLOT]!, option);
      }
    }

    function take(slot: number, option: number, choices: Choices): void {
      choices.earn(slot, options[option + REWARD]!);
      forEachUse(slot, option, choices.use);
    }

    function bestOptions(group: number, choices: Choices): void {
      for (const round of groups[group]!) {
        let [best, most] = [-1, 0];
        for (let option = rounds[round + FIRST]!; option < rounds[round + END]!; option += optionWidth) {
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

    const choose = kind === 'dynamic' || kind === 'fixed' ? bestAction : bestOptions;
    function respond(group: number, at: Float64Array, choices: Choices): void {
      prices = at;
      choose(group, choices);
    }
    return solveGroups(respond, groups.length, rows, slots);
  }
}
