/** The three steps of release 0.2.0 for one partition, each from where it was saved, brought level and then run as one. */
import type { SavedLoop } from '@paceline/engine';
import { InputError } from '@paceline/messages';
import { type LogRecord, type NewRecord, type ReadOnlyLog, recordsIn } from '@paceline/runtime';
import { type ChainLink, proposalFrames as frames } from '@paceline/schemas';
import type { Cursor, Saves } from './older-saves.ts';
import { asFormat3 } from './older-state.ts';
import * as older from './release.generated.js';

/** What the ledger made of one command. */
export interface Decided extends older.Outgoing<older.Posting> {
  answer(): NewRecord[];
}

/** What one service had written for another, from where the reader was saved. */
async function* storedFor<Event>(
  log: ReadOnlyLog,
  topic: 'proposals' | 'entries' | 'prices',
  partition: number,
  codec: older.Frames<Event>,
  { input, version }: { input: Cursor; version?: number },
): AsyncGenerator<older.Outgoing<Event>, never> {
  const receiver = new older.Receiver(codec, `${topic} partition ${partition}`, input, version);
  const { end } = await log.range(topic, partition);
  for await (const records of recordsIn(log, topic, partition, { start: input.offset, end })) {
    const isFence = ({ value }: LogRecord): boolean => topic === 'proposals' && frames.labelOf(value).engine !== null;
    yield* receiver.accept(records.filter((record) => !isFence(record)));
  }
  throw new InputError(`${topic} partition ${partition} has lost records that the older release had written`);
}

export class OlderRing {
  /** Just past the postings that `encode` has had. */
  readonly link: ChainLink;
  private readonly primal: older.Primal;
  private readonly ledger: older.Ledger;
  private readonly dual: older.Dual;

  constructor(
    private readonly place: { partition: number; partitions: number },
    private readonly saves?: Saves,
  ) {
    this.primal = new older.Primal(older.learnersByRules, place, saves?.primal.state);
    this.ledger = new older.Ledger(saves?.ledger.state);
    this.dual = new older.Dual(older.learnersByRules, saves?.dual.state);
    this.link = { ...(saves?.ledger.output ?? { sequence: 0, checksum: 0 }) };
  }

  /**
   * Runs the commands after the primal's save, and gives what the ledger decides. A step that was saved further on is
   * passed over until the others reach it, and what it wrote meanwhile is read from the log.
   */
  async *run(commands: AsyncIterable<readonly LogRecord[]>, log?: ReadOnlyLog): AsyncGenerator<Decided[]> {
    const { primal, ledger, dual, saves } = this;
    const { partition } = this.place;
    const [posted, priced] = [saves?.ledger.output.sequence ?? 0, saves?.dual.output.sequence ?? 0];
    const stored = log &&
      saves && {
        proposals: storedFor(log, 'proposals', partition, older.proposalFrames, saves.ledger),
        entries: storedFor(log, 'entries', partition, older.postingFrames, saves.dual),
        prices: storedFor(log, 'prices', partition, older.priceFrames, { input: saves.primal.input.prices }),
      };
    const absorbed = primal.absorbed;
    let sequence = Math.min(absorbed, posted, priced);
    const decided: Decided[] = [];

    const post = ({ offset, version, event }: older.Outgoing<older.Proposal>): older.Posting => {
      const { posting, answer } = ledger.step(event);
      const records = (): NewRecord[] =>
        answer ? [{ key: answer.campaign, value: older.decisionCodec.encode({ ...answer, offset }, event.asked) }] : [];
      decided.push({ offset, version, event: posting, answer: records });
      return posting;
    };
    const pass = async (proposal?: older.Outgoing<older.Proposal>): Promise<void> => {
      const posting = sequence >= posted ? post(proposal ?? (await stored!.proposals.next()).value) : undefined;
      const update = sequence >= priced ? dual.step(posting ?? (await stored!.entries.next()).value.event) : undefined;
      if (sequence++ >= absorbed) primal.absorb(update ?? (await stored!.prices.next()).value.event);
    };
    const drain = (): Decided[] => decided.splice(0);

    try {
      while (sequence < primal.proposed) {
        await pass();
        if (decided.length >= 1024) yield drain();
      }
      for await (const records of commands) {
        for (const record of records) {
          const event = primal.step(older.decodeCommand(record, primal.version))!;
          await pass({ offset: record.offset, version: primal.version, event });
        }
        yield drain();
      }
      yield drain();
    } finally {
      for (const reader of Object.values(stored ?? {})) await reader.return(undefined as never);
    }
  }

  /** As frames of the format that the older release would have written. */
  encode(decided: readonly Decided[]): NewRecord[] {
    return older.postingFrames.encode(this.link, decided).map((value) => ({ key: null, value }));
  }

  state(): SavedLoop {
    return asFormat3(this.primal.save(), this.ledger.save(), this.dual.save());
  }
}
