/** One campaign in the primal. A command is checked, placed in the calendar, read, booked, and then given a choice. */
import { abridge, periodSettings, settingsAfter } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type { Learners } from '@paceline/learners';
import type { Command, Note, Posting, Proposal, Receipt, RoundDecided } from '@paceline/schemas';
import { later } from '../later.ts';
import type { Learned } from '../learned.ts';
import { FORGETS_NONE } from '../memory.ts';
import { Refusal } from '../refusal.ts';
import { type Change, PrimalBooks, type SavedBooks } from './books.ts';
import { Catalog } from './catalog.ts';
import { checkTime } from './clock.ts';
import type { Arrival } from './decode.ts';
import { checkFields } from './fields.ts';
import { Learning } from './learning.ts';
import { readCommand } from './reading.ts';
import { laterPeriod, recordedPeriod, recordedRevision, type Terms } from './terms.ts';
import { dueWindows } from './windows.ts';

export interface SavedCampaign extends SavedBooks {
  learned?: Learned;
}

/** A proposal for a command that changes nothing, not even the clock. */
export function idleProposal(campaign: string, receipt: Receipt, body: Proposal['body'] = null): Proposal {
  return { campaign, receipt, body, windows: null, period: null };
}

function isTaken(note: Note): boolean {
  return (
    note !== null && note.type !== 'CommandRepeated' && note.type !== 'BalanceAsked' && note.type !== 'CommandRejected'
  );
}

export class PrimalCampaign {
  readonly books: PrimalBooks;
  readonly learning: Learning;

  constructor(learners: Learners, saved: SavedCampaign) {
    this.books = new PrimalBooks(saved);
    this.learning = new Learning(this.books, learners, saved.learned);
  }

  timeOf({ command, timestamp }: Arrival): number | null {
    return this.books.facts.settings.clock === 'event' ? command.time : timestamp;
  }

  /** The sequence number of the last update that a command needs, or −1. */
  waitsFor(arrival: Arrival): number {
    const { type } = arrival.command;
    if (type === 'request') return this.learning.lag.needed();
    return type === 'lease' ? this.learning.neededBySync(this.books.presentAt(this.timeOf(arrival)).time) : -1;
  }

  /** `time` is the command's on the campaign's clock, and `sequence` its number in the partition. */
  step(command: Command, time: number | null, sequence: number): Proposal | Refusal {
    const { books, learning } = this;
    const { facts } = books;
    const { campaign, id, context } = command;
    const refusal = checkFields(command, facts.settings) ?? checkTime(facts.settings, facts.clock, time);
    if (refusal) return refusal;
    if (command.type === 'balance') {
      const note = { type: 'BalanceAsked', id, context } as const;
      return idleProposal(campaign, { time, ...FORGETS_NONE, note });
    }

    const turn = this.turnAt(command, time);
    const renewed = turn && turn.terms;
    const reading = readCommand(command, {
      books,
      now: later(facts.clock, time),
      terms: renewed ?? facts,
      catalog: renewed ? new Catalog(renewed.settings) : books.catalog,
      revisions: renewed ? 0 : facts.revisions,
    });
    if (reading instanceof Refusal) return reading;
    const { note, forgets = FORGETS_NONE, body = null, request, sync, revised = null } = reading;
    const receipt = { time, forgetThrough: forgets.forgetThrough, voidsThrough: forgets.voidsThrough, note };
    if (!isTaken(note)) return idleProposal(campaign, receipt);

    const { settings } = revised ?? renewed ?? facts;
    const present = books.presentAt(time, settings);
    const windows = dueWindows(facts.windows, settings, present);
    const period = turn && { ...abridge(facts.settings, turn.terms.settings), skipped: turn.skipped };
    const change = { receipt, renewed, revised, windows, hash: request?.idHash ?? null };
    books.take(change);
    learning.follow(change, sequence);

    const chosen = request
      ? learning.choose(command, request, present)
      : sync && learning.lend(id, sync, present, sequence);
    if (note.type !== 'TimePassed') learning.lag.lastMover = sequence;
    return { campaign, receipt, body: chosen ?? body, windows, period };
  }

  /** Folds in a posting that is already on record. Nothing is checked, worked out or chosen again. */
  follow({ entries }: Posting, receipt: Receipt, sequence: number): void {
    const { books, learning } = this;
    if (!isTaken(receipt.note)) return;
    const change: Change = { receipt, renewed: null, revised: null, windows: null, hash: null };
    let decided: RoundDecided | undefined, prices: number[] | undefined;
    for (const entry of entries) {
      const terms = change.renewed ?? books.facts;
      if (entry.type === 'WindowBegan') (change.windows ??= []).push(entry);
      if (entry.type === 'PeriodBegan') change.renewed = recordedPeriod(terms, periodSettings(terms.settings, entry));
      if (entry.type === 'CampaignRevised')
        change.revised = recordedRevision(terms, entry.changes, settingsAfter(terms.settings, entry));
      if (entry.type === 'LeaseSynced') prices = entry.terms.prices;
      if (entry.type === 'RoundDecided') [decided, change.hash] = [entry, hashId(entry.id)];
    }
    books.take(change);
    learning.follow(change, sequence);
    if (prices) books.facts.prices = prices;
    if (!decided) return;
    learning.beginRound();
    books.requests.sort(decided.round, decided.granted < 0);
    books.facts.prices = decided.choice.prices;
  }

  save(): SavedCampaign {
    return { ...this.books.save(), learned: this.learning.save() };
  }

  /** Over rounds a period lasts until a request or a revision needs the next, so its last outcomes count for rollover. */
  private turnAt({ type }: Command, time: number | null): { terms: Terms; skipped: number[] } | null {
    const { facts } = this.books;
    const { renewal, horizon } = facts.settings;
    if (!renewal || facts.closed || (horizon.timeZone === null && type !== 'request' && type !== 'revise')) return null;
    const turn = laterPeriod(facts, this.books.presentAt(time).position);
    if (turn) turn.terms.settings = this.learning.plan(turn.terms.settings);
    return turn;
  }
}
