/** Reads the options of a row, and refuses any that the pipeline would reject. */
import { formatUnits, isNegative, parseUnits, traitsOf, unitsPerWhole, VOID } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Resource, Settings, StatedOption } from '@paceline/schemas';
import { BadRow, Incomplete } from '../bad-row.ts';
import { isBlank, type Numbers, toNumber } from '../cells/numbers.ts';
import type { Actions, LoggedAction } from './actions.ts';
import type { OptionColumns } from './layout.ts';

/** What an empty reward is: a mistake, a sign of a log that cannot be replayed, or a round that nobody scored. */
export type EmptyReward = 'bad' | 'incomplete' | 'unscored';

const NO_COST = 'replace it with 0 if it means no charge, or leave such rows out with --skip-bad-rows';

export class OptionReader {
  private readonly readReward: (cell: string) => string;
  private readonly readCosts: ((cell: string) => string)[];
  private fixedAction: LoggedAction | undefined;

  constructor(
    private readonly columns: OptionColumns,
    private readonly settings: Settings,
    private readonly actions: Actions,
    numbers: Numbers,
    private readonly emptyReward: EmptyReward,
  ) {
    this.readReward = numbers.reader(columns.reward.name);
    this.readCosts = columns.costs.map(({ name }, at) => numbers.reader(name, [settings.resources[at]!.name], NO_COST));
  }

  /** Empty cells mean that the action was not on offer. */
  isAbsent(cells: readonly string[]): boolean {
    const { reward, costs } = this.columns;
    return isBlank(cells[reward.index] ?? '') && costs.every(({ index }) => isBlank(cells[index] ?? ''));
  }

  /** Whether the row says that nothing was done. */
  isVoid(cells: readonly string[]): boolean {
    const { action } = this.columns;
    return typeof action === 'object' && cells[action.index]?.trim() === VOID;
  }

  /** An unscored reward is NaN. If the costs are `unseen`, they are given as 0. */
  read(cells: readonly string[], unseen = false): StatedOption {
    const action = this.actionOf(cells);
    const reward = this.rewardOf(cells);
    const cost: Record<string, string> = {};
    const { resources } = this.settings;
    for (let at = 0; at < resources.length; at++)
      cost[resources[at]!.name] = unseen ? '0' : this.costOf(cells, at, action);
    action.offers++;
    return { action: action.name, reward, cost, mean: null };
  }

  private actionOf(cells: readonly string[]): LoggedAction {
    const { action, reward } = this.columns;
    if (typeof action === 'string') return (this.fixedAction ??= this.actions.ofHeader(action, reward.name));
    return this.actions.of(cells[action.index] ?? '', action.name);
  }

  private rewardOf(cells: readonly string[]): number {
    const { name, index } = this.columns.reward;
    if (this.emptyReward !== 'bad' && isBlank(cells[index] ?? '')) {
      if (this.emptyReward === 'unscored') return NaN;
      throw new Incomplete('this action was never scored, so its reward is unknown', name);
    }
    // Adding zero turns -0 into 0.
    const reward = toNumber(this.readReward(cells[index] ?? '')) + 0;
    const { maxReward } = this.settings;
    if (reward >= 0 && reward <= maxReward) return reward;
    const problem =
      reward < 0 ? 'is negative; rewards start at 0' : `is above maxReward (${maxReward}); raise maxReward`;
    throw new BadRow(`${quote(cells[index]!)} ${problem}`, name);
  }

  private costOf(cells: readonly string[], at: number, action: LoggedAction): string {
    const { name, index } = this.columns.costs[at]!;
    const resource = this.settings.resources[at]!;
    if (cells[index] === '' && traitsOf(this.settings).bids) {
      const lost = 'if the auction was lost, add the columns "bid" and "won", and run paceline evaluate';
      throw new BadRow(`is empty; write the price to beat, or ${lost}`, name);
    }
    const text = this.readCosts[at]!(cells[index] ?? '');
    const units = parseUnits(text, resource.decimals);
    const limit = traitsOf(this.settings).request === 'options' ? action.maxCost[at]! : Number.MAX_VALUE;
    if (units > limit || isNegative(units)) {
      throw new BadRow(`${quote(cells[index]!)} ${costProblem(units, resource, action.name, limit)}`, name);
    }
    action.logged[at]! += toNumber(text) * unitsPerWhole(resource.decimals);
    action.rounded[at]! += units;
    return text;
  }
}

function costProblem(units: number, { name, decimals, maxCost }: Resource, action: string, limit: number): string {
  if (isNegative(units)) return 'is negative; a cost is 0 or more';
  if (units === Infinity)
    return `is too large to keep exactly with ${decimals} decimals; lower resources.${name}.decimals`;
  const key = limit < maxCost ? `actions.${action}.maxCost.${name}` : `resources.${name}.maxCost`;
  return `is above maxCost (${formatUnits(limit, decimals)}); raise ${key}`;
}
