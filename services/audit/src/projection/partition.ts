import type { Benchmarks } from '@paceline/optima';
import type { Cursor } from '@paceline/runtime';
import { digestedBytes, type CommandRejected, type Envelope, type Posting } from '@paceline/schemas';
import { addRegrets, answerOf } from '../solving/regret-rows.ts';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { findCampaign, parsedRows, statement } from '../store/lookups.ts';
import { lacksRounds } from '../store/origins.ts';
import type { Task } from '../store/records.ts';
import { Book, type Desk } from './book.ts';
import { applyPosting } from './postings.ts';

/** Past this many in all, the campaigns that have been in memory longest are dropped, to be read again when needed. */
const BOOKS_IN_MEMORY = 20_000;

const SAVED = `
  SELECT ${['sequence', 'checksum', 'stretch', 'openings', 'tasks'].map((name) => `coalesce(${name}, 0) AS ${name}`).join()},
    coalesce(next_offset, 0) AS "offset",
    coalesce((SELECT max(number) + 1 FROM solver_answers WHERE part = @partition),
      (SELECT tasks FROM beginnings WHERE part = @partition), 0) AS answers
  FROM (SELECT 1) LEFT JOIN checkpoints ON part = @partition`;

/** How many of each the partition has had. */
interface Counts {
  openings: number;
  tasks: number;
  answers: number;
}

/** A command has one row, so that of a sync tells of all its outcomes that were rejected. */
function joined(first: CommandRejected, { id, code, detail }: CommandRejected): CommandRejected {
  return { ...first, detail: `${first.detail}\nAlso ${JSON.stringify(id)} (${code}): ${detail}` };
}

/** The campaigns of one partition, its checkpoint, and its queue of tasks. */
export class Partition implements Desk {
  cursor: Readonly<Cursor>;
  private readonly counts: Counts;
  private savedSequence: number;
  private readonly books = new Map<string, Book>();
  private readonly changed = new Set<Book>();

  constructor(
    readonly db: Database,
    readonly rows: Rows,
    readonly partition: number,
    private readonly partitions: number,
    /** How many partitions this audit takes, which share its memory. */
    private readonly taken: number,
  ) {
    const { offset, sequence, checksum, stretch, ...counts } = this.readSaved();
    this.cursor = { offset, sequence, checksum, stretch };
    this.counts = counts;
    this.savedSequence = sequence;
  }

  /** Between transactions: whether the file is as this writer left it. */
  isAsLeft(): boolean {
    const { sequence, answers } = this.readSaved();
    return sequence === this.savedSequence && answers === this.counts.answers;
  }

  apply(envelopes: Iterable<Envelope<Posting>>, reached: () => Cursor): void {
    for (const envelope of envelopes) this.post(envelope);
    this.cursor = reached();
  }

  schedule(task: Task): number {
    this.rows.tasks.add(this.partition, this.counts.tasks, JSON.stringify(task));
    return this.counts.tasks++;
  }

  get booksInMemory(): number {
    return this.books.size;
  }

  get hasTask(): boolean {
    return this.counts.answers < this.counts.tasks;
  }

  nextTask(): Task {
    const sql = 'SELECT task FROM solver_tasks WHERE part = ? AND number = ?';
    return parsedRows<Task>(this.db, sql, this.partition, this.counts.answers)[0]!;
  }

  answer(task: Task, solution: Benchmarks): void {
    this.rows.answers.add(this.partition, this.counts.answers++, JSON.stringify(answerOf(solution)));
    if (!lacksRounds(this.db, task)) addRegrets(this.db, this.rows, task, solution);
  }

  /** Adds the totals that changed and the checkpoint. Whether there was anything to add. */
  save(): boolean {
    const { sequence, checksum, offset, stretch } = this.cursor;
    const { openings, tasks } = this.counts;
    if (sequence === this.savedSequence) return false;
    for (const book of this.changed) book.save();
    this.changed.clear();
    this.rows.checkpoints.add(this.partition, sequence, this.partitions, openings, tasks, checksum, offset, stretch);
    this.savedSequence = sequence;
    for (const name of this.books.keys()) {
      if (this.books.size <= BOOKS_IN_MEMORY / this.taken) break;
      this.books.delete(name);
    }
    return true;
  }

  private readSaved(): Counts & Cursor {
    return statement<Counts & Cursor>(this.db, SAVED).get({ partition: this.partition })!;
  }

  private post(envelope: Envelope<Posting>): void {
    const { sequence, event: posting } = envelope;
    const { campaign, time, entries } = posting;
    const book = this.books.get(campaign) ?? this.findBook(envelope);
    let rejected: CommandRejected | undefined;
    for (const entry of entries) {
      if (entry.type === 'CommandRejected') rejected = rejected ? joined(rejected, entry) : entry;
      else if (!book && entry.type !== 'CheckpointReached')
        throw new Error(`an entry of partition ${this.partition} is for ${campaign}, which never opened`);
    }
    if (rejected) {
      const { id, command, code, detail, cost } = rejected;
      this.rows.refusals.add(campaign, this.partition, sequence, id, time, command, code, detail, cost);
    }
    if (!book || !applyPosting(book, envelope)) return;
    this.changed.add(book);
    if (entries.length > 0) book.digest.update(digestedBytes(envelope));
  }

  /** Undefined for a campaign that never opened, or that belongs to another partition. */
  private findBook({
    event: {
      campaign,
      time,
      entries: [first],
    },
    format,
  }: Envelope<Posting>): Book | undefined {
    let book: Book;
    if (first?.type === 'CampaignOpened') {
      book = Book.open(this, this.counts.openings++ * this.partitions + this.partition, first.settings, time, format);
    } else {
      const stored = findCampaign(this.db, campaign);
      if (stored?.partition !== this.partition) return undefined;
      book = new Book(this, stored);
    }
    this.books.set(campaign, book);
    return book;
  }
}
