/** What is legal in an option log but would make its replay mislead. */
import { endOf, traitsOf } from '@paceline/campaign';
import { counted, InputError, quote } from '@paceline/messages';
import type { Settings, StatedOption } from '@paceline/schemas';
import { TO_EVALUATE } from '../bad-row.ts';
import type { Table } from '../tables/table.ts';
import type { LoggedAction } from './actions.ts';

const ROUNDING_SHARE = 0.001;
/** A log of what was chosen may still have a few rounds of two rows, such as retries. */
const FEW_CHOICES = 0.05;
const MANY_FREE = { rounds: 20, share: 0.1 };

function roundingShare(actions: LoggedAction[], at: number): number {
  const sum = (key: 'logged' | 'rounded'): number => actions.reduce((total, action) => total + action[key][at]!, 0);
  return Math.abs(sum('rounded') / sum('logged') - 1) || 0;
}

/** Two names that a person would take for one. */
function lookalikes(actions: LoggedAction[]): string[] | undefined {
  const seen = new Map<string, string>();
  for (const { name } of actions.filter(({ offers }) => offers > 0)) {
    const key = name.normalize('NFKC').toLowerCase().replace(/\.$/, '');
    if (seen.has(key)) return [seen.get(key)!, name];
    seen.set(key, name);
  }
  return undefined;
}

export class Cautions {
  rounds = 0;
  /** The latest time so far. */
  clock: number | null = null;
  /** The lowest bid while every row is a win. NaN once a row has had no bid, or one below its price. */
  leastWinningBid = Infinity;
  private choices = 0;
  private free = 0;
  private outside = 0;
  private late = 0;
  private firstLateLine = 0;

  constructor(
    private readonly table: Table,
    private readonly settings: Settings,
  ) {}

  noteRound(time: number | null, line: number): void {
    this.rounds++;
    if (time === null) return;
    if (time >= (this.clock ?? time)) this.clock = time;
    else if (this.late++ === 0) this.firstLateLine = line;
    const { timeZone, edges } = this.settings.horizon;
    if (timeZone !== null && (time < edges[0]! || time >= endOf(this.settings))) this.outside++;
  }

  noteOptions(options: readonly StatedOption[]): void {
    if (options.length > 1) this.choices++;
    if (traitsOf(this.settings).bids && Number(options[0]?.cost[this.settings.resources[0]!.name]) === 0) this.free++;
  }

  aboutLog(actions: LoggedAction[], repeatedTimes: number): string[] {
    const { name } = this.table;
    const warnings: string[] = [];
    if (this.late > 0) {
      warnings.push(
        `${this.table.place(this.firstLateLine)}: the log is out of time order here, and in ${counted(this.late, 'round')} in all. ` +
          'The clock never runs backwards, so pacing and regret may mislead; sort the log by time',
      );
    }
    if (repeatedTimes > 0) {
      warnings.push(
        `${name}: ${counted(repeatedTimes, 'time')} fell in the hour that repeats when the clocks go back, ` +
          'placed by the order of the rows; add UTC offsets to be sure',
      );
    }
    const alike = this.settings.actions.length === 0 && lookalikes(actions);
    if (alike)
      warnings.push(
        `${name}: ${alike.map(quote).join(' and ')} count as two actions; spell them alike if they are one`,
      );
    return warnings;
  }

  /** Whether the rounds seem to hold only the one action that was taken, of several. */
  lacksChoices(actions: LoggedAction[]): boolean {
    const offered = actions.filter(({ offers }) => offers > 0).length;
    const listed = traitsOf(this.settings).learnsRewards ? this.settings.actions.length : 0;
    return this.choices <= FEW_CHOICES * this.rounds && Math.max(offered, listed) > 1;
  }

  /** A learner that is offered one action learns nothing, so there is no result to give. */
  refuseIfUnlearnable(actions: LoggedAction[]): void {
    if (!traitsOf(this.settings).learnsRewards || !this.lacksChoices(actions)) return;
    const problem = 'its rounds have one action each, and not what the others would have earned';
    throw new InputError(
      `${this.table.name}: ${problem}. ${TO_EVALUATE}. Or, if a column groups its rows into rounds, name it as columns.round`,
    );
  }

  /** Signs that the log is not all that was on offer, in which case its benchmarks mean nothing. */
  aboutGaps(actions: LoggedAction[]): string[] {
    const doubts = [
      this.lacksChoices(actions) &&
        'its rounds have a single option, so it may hold only the actions once chosen. Each is taken as an offer to ' +
          'accept or decline; to learn what other choices would have earned, run paceline evaluate with feedback=bandit',
      // If every bid was maxCost, the missing auctions were too expensive for Paceline too, and do not matter.
      this.leastWinningBid < this.settings.resources[0]!.maxCost &&
        'no price is above its bid, so it may hold only the auctions that were won, and not what more budget or ' +
          'other bids would buy; export the lost ones too, and run paceline evaluate',
    ];
    return doubts.flatMap((doubt) => (doubt ? `${this.table.name}: ${doubt}` : []));
  }

  /** For a log that does not say which auctions were won. */
  aboutFreeAuctions(): string[] {
    if (this.free < Math.max(MANY_FREE.rounds, MANY_FREE.share * this.rounds)) return [];
    return [
      `${this.table.name}: ${counted(this.free, 'auction')} have a price of 0, and are taken to be free. If they were ` +
        'lost, the result is too high; add the columns "bid" and "won", and run paceline evaluate',
    ];
  }

  aboutHorizon(): string[] {
    const { timeZone } = this.settings.horizon;
    const rounds = endOf(this.settings);
    const { name } = this.table;
    if (timeZone === null && rounds < Infinity && this.rounds < rounds * 0.99) {
      const short = `has ${counted(this.rounds, 'round')} for a horizon of ${rounds.toLocaleString('en-US')}`;
      return [`${name}: ${short}, so part of the plan is never reached; lower horizon.rounds to spend it all`];
    }
    if (this.outside === 0) return [];
    const share = `${this.outside.toLocaleString('en-US')} of ${counted(this.rounds, 'round')}`;
    return [`${name}: ${share} fell outside the horizon, where nothing is granted; check its start, end and timeZone`];
  }

  /** All the spend may go to one action, so each common action is also checked alone. */
  aboutRounding(actions: LoggedAction[]): string[] {
    const groups = [actions, ...actions.filter(({ offers }) => offers >= this.rounds / 10).map((action) => [action])];
    return this.settings.resources.flatMap(({ name, decimals }, at) => {
      const share = Math.max(...groups.map((group) => roundingShare(group, at)));
      if (share < ROUNDING_SHARE) return [];
      const moved = `rounding to ${counted(decimals, 'decimal')} moves the costs in ${name} by ${(share * 100).toFixed(1)}%`;
      return [`${this.table.name}: ${moved}; raise resources.${name}.decimals`];
    });
  }
}
