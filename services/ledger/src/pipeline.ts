/** The ledger service: proposals in, entries and decisions out. */
import {
  type Activity,
  type Definition,
  Intake,
  intakeFrom,
  keepCheckpoints,
  type Keeping,
  PROPOSALS,
  type Log,
  type NewRecord,
  type Published,
  pull,
  type SavedIntake,
  Sender,
  serve,
  type ServiceOptions,
} from '@paceline/runtime';
import {
  type ChainLink,
  decisionCodec,
  type Envelope,
  type Outgoing,
  type Posting,
  postingFrames,
  type Proposal,
  type Version,
} from '@paceline/schemas';
import { EMPTY, merge, type Observable } from 'rxjs';
import { Ledger, ledgerFormat1, type SavedLedger } from '@paceline/engine';
import { ticks } from './ticks.ts';

export interface LedgerOptions extends ServiceOptions {
  /** `false` for a replay, where the wall clock means nothing. */
  ticks?: boolean;
  /** `false` where no client reads the decisions topic. The entries record every decision either way. */
  answers?: boolean;
  /** For a log that deletes its old records. */
  checkpoints?: Keeping | undefined;
}

interface Saved extends SavedIntake {
  state: SavedLedger;
  output: ChainLink;
}

const LEDGER: Definition<Saved> = {
  service: 'ledger',
  migrations: { 1: ledgerFormat1 },
  input: PROPOSALS.frames,
  readingFrom: intakeFrom,
};

interface Batch {
  postings: Outgoing<Posting>[];
  decisions: NewRecord[];
}

function stepAll(ledger: Ledger, envelopes: Iterable<Envelope<Proposal>>, answers = true): Batch {
  const batch: Batch = { postings: [], decisions: [] };
  for (const { offset, version, event } of envelopes) {
    const { posting, answer } = ledger.step(event);
    batch.postings.push({ offset, version, event: posting });
    if (!answer || !answers) continue;
    answer.offset = offset;
    batch.decisions.push({ key: answer.campaign, value: decisionCodec.encode(answer, event.asked as Version) });
  }
  return batch;
}

export function ledgerService(log: Log, options: LedgerOptions = {}): Observable<Activity<Ledger, Posting>> {
  return serve<Ledger, Posting, Saved>(log, LEDGER, options, (partition, saved, slicer) => {
    const ledger = new Ledger(saved?.state);
    const proposals = new Intake(PROPOSALS, `proposals partition ${partition}`, slicer, saved);
    const entries = new Sender(postingFrames, { log, topic: 'entries', partition }, saved?.output);

    /** No client may act on a decision that the entries do not yet record. */
    async function publish({ postings, decisions }: Batch): Promise<Published<Posting>> {
      const published = await entries.publish(postings);
      if (decisions.length > 0) await log.append('decisions', partition, decisions);
      return published;
    }

    const entries$ = pull(
      () => log.read('proposals', partition, proposals.cursor.offset),
      proposals.inSlices((slice) => publish(stepAll(ledger, slice, options.answers))),
    );
    const sequence = (): number => proposals.cursor.sequence;
    const keeping = options.checkpoints && {
      ...options.checkpoints,
      // Version 1 would reject a checkpoint.
      retentionMs: (): number => (proposals.version > 1 ? options.checkpoints!.retentionMs() : Infinity),
    };
    return {
      step: ledger,
      pipeline: merge(
        entries$,
        options.ticks === false ? EMPTY : ticks(log, partition, ledger, sequence),
        keeping ? keepCheckpoints(log, partition, keeping) : EMPTY,
      ),
      sequence,
      version: () => proposals.version,
      inputOffset: () => proposals.cursor.offset,
      checkpoints$: proposals.checkpoints$,
      save: () => ({ ...proposals.save(), state: ledger.save(), output: entries.link }),
    };
  });
}
