/** A log as an earlier policy left it, held compactly, since it is run many times. */
import { GrowingArray } from '@paceline/buffers';
import type { Context, Option, Settings } from '@paceline/schemas';
import { inUnits, type LoggedRound, PastLog } from '../past-log.ts';

export interface TracedRound extends LoggedRound {
  context: Context | null;
  /** A figure that the log lacks is NaN. */
  trace?: { bid: number; won: boolean | null; probability: number; chosen: string | null };
}

/** A value for each round. Each different value is stored once. */
class CodedColumn<Value> {
  readonly values: Value[] = [];
  private readonly numbers = new Map<Value, number>();
  /** By round, from 1, with 0 for none. */
  private readonly codes = new GrowingArray();

  set(round: number, value: Value): void {
    while (this.codes.length < round) this.codes.push(0);
    if (!this.numbers.has(value)) this.numbers.set(value, this.values.push(value));
    this.codes.push(this.numbers.get(value)!);
  }

  at(round: number): Value | undefined {
    const code = this.codes.values[round];
    return code ? this.values[code - 1] : undefined;
  }
}

export class History {
  readonly offers: PastLog;
  readonly context = new Map<string, CodedColumn<Context[string]>>();
  readonly chosen = new CodedColumn<string>();
  /** By round, with NaN for none. `wins` are 1 or 0. */
  readonly times = new GrowingArray();
  readonly bids = new GrowingArray();
  readonly wins = new GrowingArray();
  readonly probabilities = new GrowingArray();
  /** How many rounds have several options, no option, an unscored one, and a result of a bid. */
  readonly counts = { choices: 0, voids: 0, unscored: 0, bids: 0 };

  constructor(readonly settings: Settings) {
    this.offers = new PastLog(settings.resources.length);
  }

  get rounds(): number {
    return this.offers.rounds;
  }

  add({ time, options, context, trace }: TracedRound): void {
    const { rounds: round, counts } = this;
    const { bid = NaN, won = null, probability = NaN, chosen = null } = trace ?? {};
    this.offers.add(null, inUnits(options, this.settings));
    this.times.push(time ?? NaN);
    this.bids.push(bid);
    this.wins.push(won === null ? NaN : Number(won));
    this.probabilities.push(probability);
    if (chosen !== null) this.chosen.set(round, chosen);
    for (const name in context) {
      if (!this.context.has(name)) this.context.set(name, new CodedColumn());
      this.context.get(name)!.set(round, context[name]!);
    }
    if (options.length > 1) counts.choices++;
    if (options.length === 0) counts.voids++;
    if (options.some(({ reward }) => Number.isNaN(reward))) counts.unscored++;
    if (won !== null) counts.bids++;
  }

  /** What the earlier policy earned in its scored rounds, and spent. */
  totals(takenIn: (round: number, options: Option[]) => Option | undefined): { reward: number; spent: number[] } {
    const totals = { reward: 0, spent: this.settings.resources.map(() => 0) };
    for (let round = 0; round < this.rounds; round++) {
      const option = takenIn(round, this.offers.options(round));
      totals.reward += option?.reward || 0;
      option?.cost.forEach((units, i) => (totals.spent[i]! += units));
    }
    return totals;
  }

  contextAt(round: number): Context | null {
    if (this.context.size === 0) return null;
    const context: Context = {};
    for (const [name, column] of this.context) {
      const value = column.at(round);
      if (value !== undefined) context[name] = value;
    }
    return context;
  }
}
