/**
 * The benchmarks under whatever reaches across slots: paced caps, ceilings, flights, minimums, targets and slack. Under
 * caps, `dynamic` and `fixed` may have another mixture for each combination of keys, as the pacer does.
 */
import { GrowingArray } from '@paceline/buffers';
import { keysBy, keysOf, unitsOf } from '@paceline/campaign';
import { hashNumber } from '@paceline/hashing';
import type { Cap, Context, Option, Settings } from '@paceline/schemas';
import { isAimed, type Kind, type Limits } from '../benchmarks.ts';
import type { Standing } from './aim-rows.ts';
import { CapRows, type CapWindow } from './cap-rows.ts';
import { solveGroups } from './groups.ts';
import { CONTEXTS, COSTS, END, FIRST, KEYS, type Packed, programOf, SLOT } from './joint-program.ts';

/** Past either of these the program would take too long or too much memory, and its limits are left out. */
const MOST_GROUPS = 30_000;
const MOST_NUMBERS = 16_000_000;

/** What a round's keys and flights are worked out from, with each cap's present window. */
export interface Keying {
  context: Context | null;
  time: number | null;
  windows: readonly CapWindow[];
}

export const UNKEYED: Keying = { context: null, time: null, windows: [] };

export interface Posed {
  honoured: Cap[];
  /** Gives a benchmark by slot. Null where no limit across slots can bind, so that each slot can be solved alone. */
  solve: ((kind: Kind) => number[]) | null;
}

function numberIn(numbers: Map<string, number>, name: string): number {
  if (!numbers.has(name)) numbers.set(name, numbers.size);
  return numbers.get(name)!;
}

export class JointLog {
  readonly capRows: CapRows;
  private readonly rounds = new GrowingArray();
  private readonly options = new GrowingArray();
  private readonly keyRows = new GrowingArray();
  private readonly names = new Map<string, number>();
  /** By resource, the costs of all the options. */
  private readonly offered: number[];

  constructor(
    private readonly settings: Settings,
    caps: readonly Cap[] = [],
  ) {
    this.capRows = new CapRows(settings, caps);
    this.offered = settings.resources.map(() => 0);
    this.keyRows.push(-1);
  }

  /** Null where nothing reaches across slots. */
  static under(settings: Settings, caps: readonly Cap[]): JointLog | null {
    const isNeeded = caps.length > 0 || settings.resources.some(({ pace }) => !pace) || isAimed(settings);
    return isNeeded ? new JointLog(settings, caps) : null;
  }

  add(slot: number, options: readonly Option[], keying = UNKEYED): void {
    if (this.isFull) return;
    const { capRows } = this;
    const first = this.options.length;
    capRows.caps.forEach((_, k) => capRows.enter(k, keying.windows[k]!));
    for (const option of options) this.addOption(option, keying);
    for (const number of [slot, first, this.options.length]) this.rounds.push(number);
    capRows.caps.forEach(({ by }, k) =>
      this.rounds.push(capRows.isKept(k) ? numberIn(this.names, JSON.stringify(keysBy(by, keying.context, ''))) : 0),
    );
  }

  /** Counts a grant that no benchmark chooses, such as one that was not paced, against its keys. */
  charge({ action, cost }: Option, { context, windows }: Keying): void {
    this.capRows.caps.forEach((cap, k) => {
      for (const key of keysOf(cap, context, action))
        this.capRows.charge(k, windows[k]!, key, unitsOf(cap.resource, cost));
    });
  }

  /** Null if the program is too large. */
  pose(limits: Limits, standing: Standing): Posed | null {
    if (this.isFull) return null;
    const { capRows, settings, offered } = this;
    const honoured = capRows.caps.filter((_, k) => capRows.isKept(k));
    const keys = { resources: capRows.resources(), most: capRows.limits(), least: capRows.minimums(standing.position) };
    const ceilingBinds = settings.resources.some(({ pace }, i) => !pace && offered[i]! > limits.budgets[i]!);
    const binds = keys.most.map((most, row) => most < Infinity || keys.least[row]! > 0);
    if (!ceilingBinds && !binds.includes(true) && !capRows.hasClosed && !settings.aims && !settings.slack)
      return { honoured, solve: null };
    const bySlot = { plan: this.grouped('plan', binds), dynamic: this.grouped('dynamic', binds) };
    if (Math.max(bySlot.plan.length, bySlot.dynamic.length) > MOST_GROUPS) return null;
    const groupsOf = (kind: Kind): number[][] =>
      kind === 'plan' || kind === 'dynamic' ? bySlot[kind] : this.grouped(kind, binds);
    const packed: Packed = { rounds: this.rounds.values, options: this.options.values, keyRows: this.keyRows.values };
    const terms = { settings, limits, standing, keys, offered };
    return { honoured, solve: (kind) => solveGroups(programOf(kind, packed, groupsOf(kind), terms)) };
  }

  private get isFull(): boolean {
    return this.options.length + this.keyRows.length > MOST_NUMBERS;
  }

  /** An option that is outside its key's flight is left out. */
  private addOption({ action, reward, cost }: Option, { context, time, windows }: Keying): void {
    const { capRows, keyRows } = this;
    const keys = capRows.caps.map((cap, k) => (capRows.isKept(k) ? keysOf(cap, context, action) : []));
    if (!keys.every((own, k) => own.every((key) => capRows.isOpen(k, key, time)))) return;
    const first = keyRows.length;
    keys.forEach((own, k) => {
      for (const key of own) {
        const row = capRows.offer(k, windows[k]!, key, unitsOf(capRows.caps[k]!.resource, cost));
        if (row >= 0) keyRows.push(row);
      }
    });
    const hasKeys = keyRows.length > first;
    if (hasKeys) keyRows.push(-1);
    for (const number of [numberIn(this.names, action), reward, hasKeys ? first : 0, ...cost])
      this.options.push(number);
    cost.forEach((units, resource) => (this.offered[resource]! += units));
  }

  /** Each group is a list of where its rounds begin. `binds` is by the keys' rows. */
  private grouped(kind: Kind, binds: readonly boolean[]): number[][] {
    const { capRows, settings } = this;
    const [rounds, options, keyRows] = [this.rounds.values, this.options.values, this.keyRows.values];
    const [{ length: caps }, width] = [capRows.caps, COSTS + settings.resources.length];
    const groups = new Map<number | string, number[]>();
    for (let round = 0; round < this.rounds.length; round += CONTEXTS + caps) {
      let id: number | string = kind === 'plan' || kind === 'dynamic' ? rounds[round + SLOT]! : 0;
      if (kind === 'dynamic' || kind === 'fixed') {
        for (let k = 0; k < caps; k++) if (capRows.isKept(k)) id = `${id} ${rounds[round + CONTEXTS + k]}`;
      } else {
        // Where each round chooses alone, any grouping is right, so a hash of its rows will do.
        id = hashNumber(0, id);
        for (let option = rounds[round + FIRST]!; option < rounds[round + END]!; option += width) {
          for (let at = options[option + KEYS]!; keyRows[at]! >= 0; at++)
            if (binds[keyRows[at]!]) id = hashNumber(id, keyRows[at]!);
        }
      }
      if (!groups.has(id)) groups.set(id, []);
      groups.get(id)!.push(round);
    }
    return [...groups.values()];
  }
}
