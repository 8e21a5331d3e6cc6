/** The ledger service: proposals in, entries and decisions out. */
import { ENGINE, Ledger, type SavedLedger } from '@paceline/engine';
import {
  type Activity,
  Intake,
  keepCheckpoints,
  type Keeping,
  type Log,
  type NewRecord,
  PROPOSALS,
  type Published,
  pull,
  Sender,
  serve,
  type ServiceOptions,
} from '@paceline/runtime';
import {
  decisionCodec,
  type Envelope,
  type Outgoing,
  type Posting,
  postingFrames,
  type Proposal,
} from '@paceline/schemas';
import { EMPTY, merge, type Observable } from 'rxjs';
import { ticks } from './ticks.ts';

export interface LedgerOptions extends ServiceOptions {
  engine?: string;
  /** `false` for a replay, where the wall clock means nothing. */
  ticks?: boolean;
  /** `false` where no client reads the decisions topic. The entries record every decision either way. */
  answers?: boolean;
  /** For a log that deletes its old records. */
  checkpoints?: Keeping | undefined;
}

export function ledgerService(log: Log, options: LedgerOptions = {}): Observable<Activity<Ledger, Posting>> {
  const { engine = ENGINE, answers = true, checkpoints } = options;

  /** Call it just after the ledger has taken the posting. */
  function addAnswer(decisions: NewRecord[], ledger: Ledger, { offset, asked, event }: Outgoing<Posting>): void {
    const answer = answers && ledger.answerTo(event);
    if (!answer) return;
    answer.offset = offset;
    decisions.push({ key: answer.campaign, value: decisionCodec.encode(answer, asked) });
  }

  async function answer(partition: number, decisions: NewRecord[]): Promise<void> {
    if (decisions.length > 0) await log.append('decisions', partition, decisions);
  }

  return serve<Ledger, Posting, SavedLedger>(log, options, {
    service: 'ledger',
    engine,
    fold(partition, state) {
      const ledger = new Ledger(state);
      return {
        // The last ledger may have been killed between its entries and its answers.
        follow(envelopes) {
          const decisions: NewRecord[] = [];
          for (const envelope of envelopes) {
            ledger.follow(envelope.event);
            addAnswer(decisions, ledger, envelope);
          }
          return answer(partition, decisions);
        },
        state: () => ledger.save(),
      };
    },
    resume(partition, { saved: { stretch, state, input, checksums, output }, head }, slicer) {
      const ledger = new Ledger(state);
      const proposals = new Intake(PROPOSALS, `proposals partition ${partition}`, slicer, input, {
        recent: checksums,
        isBound: true,
      });
      const entries = new Sender(
        postingFrames,
        { partition, stretch: stretch.number, append: (frames) => head.append(frames) },
        output,
      );

      /** No client may act on a decision that the record lacks. */
      async function post(slice: Iterable<Envelope<Proposal>>): Promise<Published<Posting>> {
        const [postings, decisions]: [Outgoing<Posting>[], NewRecord[]] = [[], []];
        for (const { offset, asked, event } of slice) {
          postings.push({ offset, asked, event: ledger.step(event) });
          addAnswer(decisions, ledger, postings.at(-1)!);
        }
        const published = await entries.publish(postings);
        head.pass(entries.link);
        await answer(partition, decisions);
        return published;
      }

      const sequence = (): number => proposals.cursor.sequence;
      return {
        step: ledger,
        pipeline: merge(
          pull(() => log.read('proposals', partition, proposals.cursor.offset), proposals.inSlices(post)),
          options.ticks === false ? EMPTY : ticks(log, partition, ledger, sequence),
          checkpoints ? keepCheckpoints(log, partition, checkpoints) : EMPTY,
        ),
        sequence,
        inputOffset: () => proposals.cursor.offset,
        checkpoints$: proposals.checkpoints$,
        save: () => ({
          stretch,
          state: ledger.save(),
          ...proposals.save(),
          output: entries.link,
          record: head.pass(entries.link),
        }),
      };
    },
  });
}
