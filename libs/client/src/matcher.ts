/**
 * Writes commands to one partition, and picks their results out of everybody's by offset. The ledger works in order,
 * so a result also shows that the commands before it have had all that they will get. Each offset is matched once,
 * however often a ledger that restarts writes its result.
 */
import type { Log, LogRecord, NewRecord, Reader } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';

/** Reading pauses once this many results of other writers wait for an append to be acknowledged. */
const EARLY_RESULTS = 10_000;

/** A decision or a posting. */
export interface AtOffset {
  /** The command's offset. */
  offset: number;
}

/** A topic on which the ledger tells what became of commands. */
export interface ResultTopic<Item extends AtOffset> {
  topic: 'decisions' | 'entries';
  decode(record: LogRecord): Item[];
  /** Whether this command is sure to have a result there. */
  isAlwaysGiven(command: Command): boolean;
}

export interface MatchListener<Sent, Item> {
  /** Called in order, whenever results were read, even if none is ours. Reading waits for it. */
  onMatches(matches: [Sent, Item][]): void | Promise<void>;
  /** The ledger has dealt with this command, and it has no result. */
  onPassed?(sent: Sent): unknown;
  onFault(error: Error): void;
}

export class Matcher<Sent, Item extends AtOffset> {
  /** By offset, in order: the commands whose result may still come. Deleting one gives up on it. */
  readonly unsettled = new Map<number, Sent>();
  private acknowledged = -1;
  /** The append in flight. Its results can come before its offsets do, so all that might be its own are kept. */
  private flight: { early: Item[]; room: number; landed: Promise<unknown> } | undefined;
  private reader: Reader | undefined;
  private stopped = false;

  constructor(
    private readonly log: Log,
    private readonly partition: number,
    private readonly results: ResultTopic<Item>,
    private readonly listener: MatchListener<Sent, Item>,
  ) {}

  /** Follows the results from their present end. Await it before the first `send`. */
  async listen(): Promise<void> {
    const { end } = await this.log.range(this.results.topic, this.partition);
    if (this.stopped) return;
    this.reader = this.log.read(this.results.topic, this.partition, end);
    this.pump(this.reader).catch((error: Error) => this.stopped || this.listener.onFault(error));
  }

  /** `sent` has what the listener is to be given for each record. Gives their offsets. Make one call at a time. */
  async send(records: readonly NewRecord[], sent: readonly Sent[]): Promise<number[]> {
    const appended = this.log.append('commands', this.partition, records);
    const early: Item[] = [];
    this.flight = { early, room: records.length + EARLY_RESULTS, landed: appended.catch(() => undefined) };
    let offsets: number[];
    try {
      offsets = await appended;
    } finally {
      this.flight = undefined;
    }
    offsets.forEach((offset, index) => this.unsettled.set((this.acknowledged = offset), sent[index]!));
    if (early.length > 0) await this.match(early);
    return offsets;
  }

  stop(): void {
    this.stopped = true;
    this.reader?.close();
  }

  private async pump(reader: Reader): Promise<void> {
    for (let records = await reader.next(); records.length > 0; records = await reader.next()) {
      await this.match(records.flatMap((record) => this.results.decode(record)));
      if (this.flight && this.flight.early.length > this.flight.room) await this.flight.landed;
    }
  }

  private match(results: readonly Item[]): void | Promise<void> {
    const { unsettled } = this;
    const matches: [Sent, Item][] = [];
    let furthest = -1;
    for (const result of results) {
      const { offset } = result;
      if (offset > this.acknowledged) this.flight?.early.push(result);
      else if (unsettled.has(offset)) matches.push([unsettled.get(offset)!, result]);
      unsettled.delete(offset);
      furthest = Math.max(furthest, offset);
    }
    for (const [offset, sent] of unsettled) {
      if (offset > furthest) break;
      unsettled.delete(offset);
      this.listener.onPassed?.(sent);
    }
    return this.listener.onMatches(matches);
  }
}
