/** The bookkeeper's books at a checkpoint, from the audit's part of it. */
import { BOOKING, campaignNames, type Database, findCampaign, readCarry } from '@paceline/audit/store';
import type { CapUse, Lent } from '@paceline/schemas';
import { type Book, type Lease, newBook, type Window } from './books/book.ts';

const hasBooking = (...kinds: number[]): string => `EXISTS (SELECT 1 FROM outcome_facts o
  WHERE o.campaign = r.campaign AND o.round = r.round AND o.booking IN (${kinds.join()}))`;

/** The rule that was in force when its hold timed out, if it has. */
const ON_TIMEOUT = `(SELECT p.settings ->> 'onTimeout' FROM outcome_facts o JOIN plans p ON p.campaign = o.campaign AND p.step <= o.step
  WHERE o.campaign = r.campaign AND o.round = r.round AND o.booking = ${BOOKING.timeout} ORDER BY p.step DESC LIMIT 1)`;

const UNSETTLED = `SELECT round, time, request_id AS id, amounts, extra ->> 'caps' AS keys, ${ON_TIMEOUT} AS onTimeout,
    NOT EXISTS (SELECT 1 FROM rounds later WHERE later.campaign = r.campaign AND later.request_id = r.request_id
      AND later.round > r.round) AS isLatest
  FROM rounds r WHERE campaign = ? AND amounts IS NOT NULL AND NOT ${hasBooking(BOOKING.settle, BOOKING.correction)} ORDER BY round`;
const WINDOWS = `SELECT *, end_time AS "end" FROM cap_windows WHERE campaign = ? AND cap = ? AND number > 0 ORDER BY number`;
const KEYS = 'SELECT key, spent, held FROM cap_totals WHERE campaign = ? AND number = ?';
const LEASES = 'SELECT lease, status, period, expires_at AS expiresAt, lent FROM lease_totals WHERE campaign = ?';

type LeaseRow = Omit<Lease, 'lent'> & Record<'lease' | 'lent', string>;
type Unsettled = Record<'round' | 'isLatest', number> & {
  onTimeout: string | null;
  time: number | null;
  id: string;
  amounts: string;
  keys: string | null;
};

/** A part of format 2 has neither of the last two. */
type WindowRow = Omit<Window, 'used' | 'kind'> & { kind?: Window['kind']; counts_from?: number | null };

function bookOf(db: Database, name: string): Book {
  const { key, settings: planned, totals } = findCampaign(db, name)!;
  const { rounds, budget, spent, held, period } = totals;
  const settings = { ...planned, resources: planned.resources.map((each, i) => ({ ...each, budget: budget[i]! })) };
  const book = {
    ...newBook(settings),
    rounds,
    beganAfter: rounds,
    mostCarried: budget.map(() => Infinity),
    stated: period?.stated ?? budget.map((units, i) => units - (period?.carried[i] ?? 0)),
    spent,
    held,
    isShut: totals.paused || totals.status === 'closed',
    latest: totals.time ?? -Infinity,
  };
  if (period) [book.roundsBefore, book.carried] = [period.roundsBefore, period.carried];
  const grants = settings.feedback === 'upfront' ? [] : db.prepare<[number], Unsettled>(UNSETTLED).all(key);
  for (const { round, time, id, amounts, keys, onTimeout, isLatest } of grants) {
    book.grants.set(round, {
      id,
      amounts: JSON.parse(amounts) as number[],
      keys: JSON.parse(keys ?? '[]') as CapUse[],
      since: time ?? -Infinity,
      state: onTimeout === null ? 'open' : onTimeout === 'charge' ? 'charged' : 'released',
    });
    if (isLatest) book.roundOf.set(id, round);
  }
  for (const { name: cap } of settings.caps) {
    const all = db.prepare<[number, string], WindowRow>(WINDOWS).all(key, cap);
    const [flights, last] = [true, false].map((is) => all.findLast(({ kind }) => (kind === 'flights') === is));
    for (const row of all) {
      const { number, kind = 'usual', resource, period, end } = row;
      if (kind === 'flights' ? row !== flights : number < (last!.counts_from ?? last!.number)) continue;
      const keys = db.prepare<[number, number], { key: string; spent: number; held: number }>(KEYS).all(key, number);
      const used = new Map(keys.map(({ key: each, ...account }) => [each, account]));
      book.windows.set(number, { number, cap, kind, resource, period, end, used });
    }
  }
  // A part of format 2 has no such table, and no campaign that had a lease.
  const hasLeases = db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'lease_totals'").get();
  for (const { lease, lent, ...row } of hasLeases ? db.prepare<[number], LeaseRow>(LEASES).all(key) : [])
    book.leases.set(lease, { ...row, lent: JSON.parse(lent) as Lent[] });
  return book;
}

export function broughtForward(part: Buffer): Map<string, Book> {
  return readCarry(part, (carry) => {
    carry.exec('CREATE INDEX rounds_by_request ON rounds (campaign, request_id)');
    return new Map(campaignNames(carry).map((name) => [name, bookOf(carry, name)]));
  });
}
