/** Goes through one partition's postings beside their commands, for the bookkeeper and the rerun. */
import type { Past } from '@paceline/history';
import type { LogRecord } from '@paceline/runtime';
import { type Envelope, peekCommand, type Posting } from '@paceline/schemas';
import { Breach } from './books/book.ts';
import { Bookkeeper } from './books/bookkeeper.ts';
import { broughtForward } from './brought-forward.ts';
import { type Difference, differenceAt } from './difference.ts';
import { Rerun } from './rerun.ts';

export class Examiner {
  readonly bookkeeper: Bookkeeper;
  readonly rerun: Rerun;
  /** The first that each of the two found. The books are not kept any further after a breach. */
  breach: Difference | undefined;
  change: Difference | undefined;
  /** How many commands the bookkeeper has checked. */
  checked = 0;
  private readonly commands: AsyncIterator<readonly LogRecord[]>;
  private batch: readonly LogRecord[] = [];
  private taken = 0;

  constructor(
    past: Past,
    private readonly place: { partition: number; partitions: number },
  ) {
    this.bookkeeper = new Bookkeeper(past.origin && broughtForward(past.origin.parts.audit.bytes()));
    this.rerun = new Rerun(past, place);
    this.commands = past.commands()[Symbol.asyncIterator]();
  }

  /** The envelopes are of one stretch. */
  async examine(envelopes: readonly Envelope<Posting>[], engine: string | undefined): Promise<void> {
    await this.rerun.enter(envelopes[0]!, engine);
    for (const envelope of envelopes) {
      if (this.taken === this.batch.length) await this.readOn();
      const command = this.batch[this.taken++];
      if (command?.offset !== envelope.offset)
        return this.lacks(`the entries for offset ${envelope.offset} have no command`);
      const change = this.rerun.check(command, envelope);
      if (change) this.change ??= this.at(command, envelope.event, change);
      if (!this.breach) this.keepBooks(command, envelope.event);
    }
  }

  /** With `isWhole`, no command may be left over. */
  async finish(isWhole: boolean): Promise<void> {
    if (isWhole && this.taken === this.batch.length) await this.readOn();
    const left = this.batch[this.taken];
    if (isWhole && left) this.lacks(`the command at offset ${left.offset} has no entries`);
    await this.commands.return?.();
  }

  private async readOn(): Promise<void> {
    for (this.batch = [], this.taken = 0; this.batch.length === 0;) {
      const next = await this.commands.next();
      if (next.done) return;
      this.batch = next.value;
    }
  }

  private keepBooks(command: LogRecord, posting: Posting): void {
    try {
      this.bookkeeper.check(command.value, command.timestamp, posting);
      this.checked++;
    } catch (error) {
      if (!(error instanceof Breach)) throw error;
      this.breach = this.at(command, posting, `the books are wrong: ${error.message}`);
    }
  }

  private lacks(what: string): void {
    this.breach ??= differenceAt({}, `partition ${this.place.partition}: ${what}`);
  }

  private at({ value }: LogRecord, { campaign, entries }: Posting, what: string): Difference {
    const { round = null } =
      entries.find((entry) => entry.type === 'RoundDecided' || entry.type === 'OutcomeRecorded') ?? {};
    return differenceAt({ campaign, round, requestId: peekCommand(value).id }, what);
  }
}
