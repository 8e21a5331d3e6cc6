/** Checks the amounts, rewards and options that a command states, and turns them into units. */
import {
  actionsNamed,
  billionthsOver,
  formatUnits,
  isNegative,
  LIMITS,
  parseUnits,
  unitsPerWhole,
  VOID,
} from '@paceline/campaign';
import { quote, suggest } from '@paceline/messages';
import type { Action, Fractions, Mean, Option, Settings, StatedMean, StatedOption } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';

/** A campaign's settings, with its names indexed. */
export class Catalog {
  readonly resources: Map<string, number>;
  readonly actions: ReadonlyMap<string, Action>;
  readonly retired: Set<string>;
  readonly maxCost: number[];
  readonly zeros: number[];

  constructor(readonly settings: Settings) {
    this.resources = new Map(settings.resources.map(({ name }, index) => [name, index]));
    this.actions = actionsNamed(settings.actions);
    this.retired = new Set(settings.retired);
    this.maxCost = settings.resources.map(({ maxCost }) => maxCost);
    this.zeros = settings.resources.map(() => 0);
  }

  /** Amounts by resource. Those not stated keep their value in `base`. */
  amounts(stated: Record<string, string>, base: readonly number[], signed = false): number[] | Refusal {
    const amounts = base.slice();
    for (const name in stated) {
      const index = this.resources.get(name);
      if (index === undefined) return this.unknownResource(name);
      const text = stated[name]!;
      const units = parseUnits(text, this.settings.resources[index]!.decimals);
      if (Number.isNaN(units)) return new Refusal('bad-amount', `${name}: ${quote(text)} is not a decimal number`);
      if (!Number.isFinite(units))
        return new Refusal('bad-amount', `${name}: ${quote(text)} is too large to keep exactly`);
      if (!signed && isNegative(units)) {
        return new Refusal('bad-amount', `${name}: ${quote(text)} is negative; send a refund as an adjust command`);
      }
      amounts[index] = units + 0;
    }
    return amounts;
  }

  /** For amounts that are known to be good: what each has beyond its whole units, or null if none has any. */
  billionths(stated: Record<string, string>): number[] | null {
    let all: number[] | null = null;
    for (const name in stated) {
      const index = this.resources.get(name)!;
      const over = billionthsOver(stated[name]!, this.settings.resources[index]!.decimals);
      if (over !== 0) (all ??= this.zeros.slice())[index] = over;
    }
    return all;
  }

  /** The same for the costs of some options. */
  fractions(stated: readonly StatedOption[]): Fractions[] | null {
    let all: Fractions[] | null = null;
    for (let option = 0; option < stated.length; option++) {
      const billionths = this.billionths(stated[option]!.cost);
      if (billionths) (all ??= []).push({ option, billionths });
    }
    return all;
  }

  checkReward(reward: number): Refusal | null {
    const { maxReward } = this.settings;
    if (reward >= 0 && reward <= maxReward) return null;
    return new Refusal('bad-reward', `reward ${reward} is not from 0 to maxReward (${maxReward})`);
  }

  /** The most that an action may cost, or why there is no such action. */
  limitOf(action: string): number[] | Refusal {
    if (this.actions.size > 0 && !this.retired.has(action)) {
      const known = this.actions.get(action);
      return (
        known?.maxCost ??
        new Refusal('bad-action', `unknown action ${quote(action)}; ${suggest(action, [...this.actions.keys()])}`)
      );
    }
    if (action !== '' && action !== VOID && action.length <= LIMITS.nameLength) return this.maxCost;
    return new Refusal(
      'bad-action',
      `an action needs a name of 1 to ${LIMITS.nameLength} characters, other than "${VOID}"`,
    );
  }

  checkWithin(action: string, cost: readonly number[], limit: readonly number[]): Refusal | null {
    for (let index = 0; index < cost.length; index++) {
      if (cost[index]! <= limit[index]!) continue;
      const { name, decimals } = this.settings.resources[index]!;
      const [asked, most] = [formatUnits(cost[index]!, decimals), formatUnits(limit[index]!, decimals)];
      return new Refusal('above-max-cost', `${quote(action)}: ${asked} of ${name} is above its maxCost of ${most}`);
    }
    return null;
  }

  options(stated: readonly StatedOption[]): Option[] | Refusal {
    const misnamed = checkDistinct(stated);
    if (misnamed) return misnamed;
    const options = new Array<Option>(stated.length);
    for (let index = 0; index < stated.length; index++) {
      const { action, reward, cost: statedCost, mean: statedMean } = stated[index]!;
      const limit = this.limitOf(action);
      if (limit instanceof Refusal) return limit;
      const cost = this.checkReward(reward) ?? this.amounts(statedCost, this.zeros);
      if (cost instanceof Refusal) return cost;
      const mean = statedMean && this.mean(statedMean);
      if (mean instanceof Refusal) return mean;
      options[index] = { action, reward, cost, mean };
    }
    return options;
  }

  private mean({ reward, cost: stated }: StatedMean): Mean | Refusal {
    const cost = this.zeros.slice();
    for (const name in stated) {
      const index = this.resources.get(name);
      if (index === undefined) return this.unknownResource(name);
      const units = stated[name]! * unitsPerWhole(this.settings.resources[index]!.decimals);
      if (!(units >= 0 && units <= LIMITS.units))
        return new Refusal('bad-amount', `${name}: ${stated[name]} is no mean cost`);
      cost[index] = units;
    }
    return this.checkReward(reward) ?? { reward, cost };
  }

  private unknownResource(name: string): Refusal {
    return new Refusal(
      'unknown-resource',
      `unknown resource ${quote(name)}; ${suggest(name, [...this.resources.keys()])}`,
    );
  }
}

/** A round may name each action once, and only so many. */
export function checkDistinct(listed: readonly { action: string }[]): Refusal | null {
  if (listed.length < 2) return null;
  if (listed.length > LIMITS.options)
    return new Refusal('too-large', `a round may have ${LIMITS.options} actions at most`);
  const seen = new Set<string>();
  const twice = listed.find(({ action }) => seen.size === seen.add(action).size);
  return twice ? new Refusal('bad-action', `${quote(twice.action)} is listed twice`) : null;
}
