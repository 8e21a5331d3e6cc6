/**
 * `contextual`: the most that a policy could earn within the plan if it knew each action's means for every kind of
 * context. Rounds are of one kind if their texts are the same and their numbers fall in the same quarters. The means are
 * the log's own, so the more kinds there are, the nearer it comes to `plan`: it errs on the side of more regret.
 */
import { GrowingArray } from '@paceline/buffers';
import { codesOf, isText } from '@paceline/learners';
import type { Context, Option } from '@paceline/schemas';
import { zeros } from './benchmarks.ts';
import type { OptionStore } from './option-store.ts';

const QUARTERS = [0.25, 0.5, 0.75];

interface Kind {
  rounds: number;
  /** By action: its reward, then its costs. */
  sums: Map<number, number[]>;
}

export class ContextLog {
  private readonly actions = new Map<string, number>();
  private readonly codes: GrowingArray[];
  /** For each round its slot and its count of options, then each option's action, reward and costs. */
  private readonly rounds = new GrowingArray();

  constructor(
    private readonly names: readonly string[],
    private readonly resources: number,
  ) {
    this.codes = names.map(() => new GrowingArray());
  }

  add(slot: number, options: readonly Option[], context: Context | null): void {
    const { actions, rounds } = this;
    codesOf(this.names, context).forEach((code, name) => this.codes[name]!.push(code));
    rounds.push(slot);
    rounds.push(options.length);
    for (const { action, reward, cost } of options) {
      if (!actions.has(action)) actions.set(action, actions.size);
      for (const value of [actions.get(action)!, reward, ...cost]) rounds.push(value);
    }
  }

  /** Adds all of a slot's rounds of one kind to a store as one round, at the kind's means. */
  fill<Store extends Pick<OptionStore, 'add'>>(store: Store): Store {
    const [kinds, slots] = [new Map<string, Kind>(), new Map<number, Map<Kind, number>>()];
    const [{ values, length }, keyOf, width] = [this.rounds, this.keys(), 2 + this.resources];
    for (let at = 0, round = 0; at < length; round++) {
      const [slot, end, key] = [values[at]!, at + 2 + values[at + 1]! * width, keyOf(round)];
      const kind = kinds.get(key) ?? { rounds: 0, sums: new Map<number, number[]>() };
      const counts = slots.get(slot) ?? new Map<Kind, number>();
      kinds.set(key, kind);
      slots.set(slot, counts.set(kind, (counts.get(kind) ?? 0) + 1));
      kind.rounds++;
      for (at += 2; at < end; at += width) {
        const sums = kind.sums.get(values[at]!) ?? zeros(width - 1);
        kind.sums.set(
          values[at]!,
          sums.map((sum, k) => sum + values[at + 1 + k]!),
        );
      }
    }
    for (const [slot, counts] of slots) {
      for (const [{ rounds, sums }, count] of counts) {
        const options = Array.from(sums.values(), (totals) => totals.map((total) => (total * count) / rounds));
        store.add(
          slot,
          options.map(([reward, ...cost]) => ({ action: '', reward: reward!, cost, mean: null })),
        );
      }
    }
    return store;
  }

  private keys(): (round: number) => string {
    const cuts = this.codes.map(({ values, length }) => {
      const numbers = values
        .subarray(0, length)
        .filter((code) => !isText(code) && !Number.isNaN(code))
        .sort();
      return QUARTERS.map((share) => numbers[Math.floor(share * numbers.length)]!);
    });
    const levelOf = (code: number, name: number): number =>
      isText(code) || Number.isNaN(code) ? code : cuts[name]!.reduce((level, cut) => level + Math.sign(code - cut), 0);
    return (round) => this.codes.map(({ values }, name) => levelOf(values[round]!, name)).join();
  }
}
