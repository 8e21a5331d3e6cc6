/** What is legal in an option log but would make its replay mislead. */
import { endOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Settings, StatedOption } from '@paceline/schemas';
import type { Table } from '../tables/table.ts';
import type { LoggedAction } from './actions.ts';

const ROUNDING_SHARE = 0.001;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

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
  private choices = 0;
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
    if (this.choices === 0 && actions.filter(({ offers }) => offers > 0).length > 1) {
      warnings.push(
        `${name}: every round has a single option, so the log may hold only the actions once chosen, and regret on it ` +
          'would mislead; log every option, with a round column that groups them',
      );
    }
    const alike = this.settings.actions.length === 0 && lookalikes(actions);
    if (alike)
      warnings.push(
        `${name}: ${alike.map(quote).join(' and ')} count as two actions; spell them alike if they are one`,
      );
    return warnings;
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

  /** Spend may all go to one action, so each common one counts alone as well. */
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
