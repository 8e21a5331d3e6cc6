/** The ledger service: proposals in, entries and decisions out. */
import {
  type Activity,
  type Cursor,
  type Log,
  type NewRecord,
  type Published,
  pull,
  Receiver,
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
  proposalFrames,
  type Version,
} from '@paceline/schemas';
import { concatMap, EMPTY, map, merge, type Observable, pipe } from 'rxjs';
import { Ledger, ledgerFormat1, type SavedLedger } from '@paceline/engine';
import { ticks } from './ticks.ts';

export interface LedgerOptions extends ServiceOptions {
  /** `false` for a replay, where the wall clock means nothing. */
  ticks?: boolean;
}

interface Saved {
  version: Version;
  state: SavedLedger;
  input: Cursor;
  checksums?: Int32Array;
  output: ChainLink;
}

interface Batch {
  postings: Outgoing<Posting>[];
  decisions: NewRecord[];
}

function stepAll(ledger: Ledger, envelopes: readonly Envelope<Proposal>[]): Batch {
  const batch: Batch = { postings: [], decisions: [] };
  for (const { offset, version, event } of envelopes) {
    const { posting, answer } = ledger.step(event);
    batch.postings.push({ offset, version, event: posting });
    if (!answer) continue;
    answer.offset = offset;
    batch.decisions.push({ key: answer.campaign, value: decisionCodec.encode(answer, event.asked as Version) });
  }
  return batch;
}

export function ledgerService(log: Log, options: LedgerOptions = {}): Observable<Activity<Ledger, Posting>> {
  return serve<Ledger, Posting, Saved>(log, 'ledger', options, { 1: ledgerFormat1 }, (partition, saved) => {
    const ledger = new Ledger(saved?.state);
    const proposals = new Receiver(
      proposalFrames,
      `proposals partition ${partition}`,
      saved?.input,
      saved?.version,
      saved?.checksums,
    );
    const entries = new Sender(postingFrames, { log, topic: 'entries', partition }, saved?.output);

    /** No client may act on a decision that the entries do not yet record. */
    async function publish({ postings, decisions }: Batch): Promise<Published<Posting>> {
      const published = await entries.publish(postings);
      if (decisions.length > 0) await log.append('decisions', partition, decisions);
      return published;
    }

    const entries$ = pull(
      () => log.read('proposals', partition, proposals.cursor.offset),
      pipe(
        map((records) => proposals.accept(records)),
        map((envelopes) => stepAll(ledger, envelopes)),
        concatMap(publish),
      ),
    );
    const sequence = (): number => proposals.cursor.sequence;
    return {
      step: ledger,
      pipeline: merge(entries$, options.ticks === false ? EMPTY : ticks(log, partition, ledger, sequence)),
      sequence,
      version: () => proposals.version,
      inputOffset: () => proposals.cursor.offset,
      save: () => ({
        version: proposals.version,
        state: ledger.save(),
        input: proposals.cursor,
        checksums: proposals.checksumsBefore(proposals.cursor.sequence),
        output: entries.link,
      }),
    };
  });
}
