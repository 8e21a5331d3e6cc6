/** Keeps one partition's books from its entries alone, and checks each posting against its command and those books. */
import { type Command, command as commandOf, commandCodec, type Entry, type Posting } from '@paceline/schemas';
import { adopt, areStated, type Book, moveKey, must, newBook } from './book.ts';
import { bookOutcome, bookSpend, bookTimeouts } from './costs.ts';
import { bookRound } from './grants.ts';
import { bookWindow, dropIdleWindows } from './keys.ts';
import { bookLeaseMove, bookSync } from './leases.ts';
import { bookCarried, bookPeriod, checkBudgets } from './terms.ts';

type Own = Extract<Entry, { id: string }>;

/** The commands that each entry with an id may answer. A rejection may answer any. */
const ANSWERS: Record<Exclude<Own['type'], 'CommandRejected'>, Command['type'][]> = {
  RoundDecided: ['request'],
  OutcomeRecorded: ['outcome'],
  CostUnmatched: ['outcome'],
  RewardRestated: ['outcome'],
  LeaseSynced: ['lease'],
  SpendAdjusted: ['adjust'],
  CampaignOpened: ['open'],
  CampaignRevised: ['revise'],
  StatusChanged: ['pause', 'resume', 'close'],
};

function commandIn(bytes: Buffer): Command | null {
  try {
    return commandCodec.decode(bytes);
  } catch {
    return null;
  }
}

function checkAnswers(command: Command, { campaign, entries }: Posting): Own | undefined {
  const all = entries.filter((entry) => 'id' in entry);
  // A sync's own entry comes after those of its outcomes.
  const own = all.at(-1)?.type === 'LeaseSynced' ? all.slice(-1) : all;
  must(own.length <= 1, () => `the command has ${own.length} answers`);
  const [answer] = own;
  if (answer && answer.type !== 'CommandRejected') {
    const isItsKind =
      ANSWERS[answer.type].includes(command.type) &&
      (answer.type !== 'StatusChanged' || answer.command === command.type);
    must(
      isItsKind && answer.id === command.id && campaign === command.campaign,
      () =>
        `the entry ${answer.type} is for ${JSON.stringify(answer.id)}, and the command is the ${command.type} ${JSON.stringify(command.id)} of ${JSON.stringify(command.campaign)}`,
    );
  }
  return answer;
}

/** A sync's outcome is booked at most once. */
function checkBookedOnce({ sync }: Command, { entries }: Posting): void {
  const left = new Map<string, number>();
  for (const { id } of sync!.outcomes) left.set(id, (left.get(id) ?? 0) + 1);
  for (const { id } of entries.filter((entry) => entry.type === 'CostUnmatched' || entry.type === 'OutcomeRecorded')) {
    must(left.get(id), () => `${JSON.stringify(id)} is booked more often than the sync tells of it`);
    left.set(id, left.get(id)! - 1);
  }
}

/** The outcome that an entry books: its command, or the one of a sync's with that id that fits best. */
function outcomeFor(book: Book, command: Command, id: string, amounts: readonly number[] = [], when?: number): Command {
  if (!command.sync) return command;
  const named = command.sync.outcomes.filter((each) => each.id === id);
  const costing = named.filter(({ cost }) => cost && areStated(book, amounts, cost));
  const dated = costing.find(({ at }) => (at === null ? undefined : Math.min(at, book.latest)) === when);
  return commandOf('outcome', command.campaign, dated ?? costing[0] ?? named[0]);
}

function enter(book: Book, command: Command, time: number, entry: Entry, posting: Posting): void {
  const { entries } = posting;
  switch (entry.type) {
    case 'RoundDecided':
      return bookRound(book, command, time, entry, posting);
    case 'OutcomeRecorded':
      return bookOutcome(book, outcomeFor(book, command, entry.id, entry.settlement?.cost), entry);
    case 'HoldsExpired':
      return bookTimeouts(book, command, entries.at(-1)!.type === 'CampaignRetired', entry);
    case 'CostUnmatched':
      if (!entry.leased?.holder) book.roundOf.delete(entry.id);
      return bookSpend(book, outcomeFor(book, command, entry.id, entry.amounts, entry.backdated?.at), entry);
    case 'LeaseMoved':
      return bookLeaseMove(book, entry, posting);
    case 'LeaseSynced':
      return bookSync(book, command, entry, posting);
    case 'SpendAdjusted':
      return bookSpend(book, command, entry);
    case 'PeriodBegan':
      return bookPeriod(book, entry);
    case 'WindowBegan':
      return bookWindow(
        book,
        entry,
        entries.some(({ type }) => type === 'CampaignRevised' || type === 'PeriodBegan'),
      );
    case 'CampaignOpened':
      return checkBudgets(book, command, null);
    case 'CampaignRevised':
      adopt(book, entry.settings, entry.kept);
      return checkBudgets(book, command, entry.stated);
    case 'CarriedChanged':
      return bookCarried(book, entry);
    case 'CapCaughtUp':
      return moveKey(book, { window: entry.window, key: '' }, () => [entry.spent, entry.held]);
    case 'StatusChanged':
      book.isShut = entry.command !== 'resume';
      return;
    case 'CampaignRetired':
      book.grants.clear();
      return book.roundOf.clear();
  }
}

export class Bookkeeper {
  /** `books` are as a checkpoint left them, by campaign. */
  constructor(readonly books = new Map<string, Book>()) {}

  /** Throws a `Breach` at the first rule that the posting breaks. `timestamp` is when the log took the command. */
  check(bytes: Buffer, timestamp: number | null, posting: Posting): void {
    const { campaign, entries } = posting;
    const command = commandIn(bytes);
    if (!command)
      return must(
        entries.every(({ type }) => type === 'CommandRejected'),
        () => 'bytes that are no command were acted on',
      );
    const answer = checkAnswers(command, posting);
    if (answer?.type === 'CampaignOpened') {
      must(!this.books.has(campaign), () => 'the campaign opens a second time');
      this.books.set(campaign, newBook(answer.settings));
    }
    const book = this.books.get(campaign);
    if (!book) return must(!answer || answer.type === 'CommandRejected', () => 'the campaign never opened');
    const time = (book.settings.clock === 'event' ? command.time : timestamp) ?? -Infinity;
    book.latest = Math.max(book.latest, time);
    const forgotten = posting.receipt?.forgetThrough ?? book.rounds - book.settings.rememberCount;
    book.forgottenThrough = Math.max(book.forgottenThrough, forgotten);
    if (command.sync) checkBookedOnce(command, posting);
    for (const entry of entries) enter(book, command, time, entry, posting);
    dropIdleWindows(book);
    const bringsCost = command.type === 'outcome' && command.cost !== null && answer?.type !== 'CommandRejected';
    const owed = bringsCost ? book.grants.get(book.roundOf.get(command.id) ?? 0) : undefined;
    const isNothing = (): boolean => Object.values(command.cost!).every((text) => Number(text) < 1e-9);
    must(!owed || (owed.state === 'free' && isNothing()), () => 'its cost is neither booked nor rejected');
  }
}
