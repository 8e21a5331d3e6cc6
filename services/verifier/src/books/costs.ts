/** Checks what becomes of holds, and spend outside any round, and books it. */
import type { CapUse, Command, CostUnmatched, HoldsExpired, OutcomeRecorded, SpendAdjusted } from '@paceline/schemas';
import { add, areStated, type Book, countIn, type Grant, leaveUnbooked, moveKey, must } from './book.ts';

const NO_GRANT: Grant = { id: '', amounts: [], keys: [], since: -Infinity, state: 'released' };

const isSame = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((units, i) => units === b[i]);

/** The grant gives back whatever it had taken of its keys, and the keys of what was really done bear the cost. */
function moveKeys(book: Book, { amounts, keys, state }: Grant, { caps, won, settlement }: OutcomeRecorded): void {
  const bearers = caps ?? keys;
  const isIn = (uses: readonly CapUse[], { window, key }: CapUse): boolean =>
    uses.some((use) => use.window === window && use.key === key);
  for (const use of [...keys, ...bearers.filter((each) => !isIn(keys, each))]) {
    moveKey(book, use, (window) => {
      const taken = isIn(keys, use) ? countIn(window, amounts, Number(settlement!.counted ?? true)) : 0;
      const cost = isIn(bearers, use) ? countIn(window, settlement!.cost, won === false ? 0 : 1) : 0;
      return [cost - (state === 'charged' || state === 'free' ? taken : 0), state === 'open' ? -taken : 0];
    });
  }
}

/** What a settlement replaces. Costs of 0 from before the books began are not known. */
function grantOf(book: Book, { id, round, action, settlement, capsBefore }: OutcomeRecorded): Grant | undefined {
  const known = book.grants.get(round);
  if (settlement!.counted === null) return action === 'void' ? NO_GRANT : known?.state === 'free' ? undefined : known;
  if (known) return known.state === 'free' ? known : undefined;
  return round <= book.beganAfter ? { ...NO_GRANT, id, keys: capsBefore ?? [], state: 'free' } : undefined;
}

export function bookOutcome(book: Book, outcome: Command, entry: OutcomeRecorded): void {
  const { id, round, settlement, earlier } = entry;
  if (!settlement) return;
  const { cost, booked, released, unbooked } = settlement;
  const grant = grantOf(book, entry);
  must(grant, () => `round ${round} is settled, and has no cost outstanding`);
  must(grant === NO_GRANT || grant.id === id, () => `its cost is booked to round ${round}, which is another request's`);
  must(
    !outcome.cost || areStated(book, cost, outcome.cost),
    () => 'the cost booked is not the one that the outcome states',
  );
  // A grant took nothing of a resource that was added after it.
  const amounts = cost.map((_, resource) => grant.amounts[resource] ?? 0);
  const statesNoPrice = outcome.won && !outcome.cost && !outcome.options && grant.amounts.length > 0;
  must(!statesNoPrice || isSame(cost, grant.amounts), () => 'a win with no cost does not pay its bid');
  const owed = cost.map((units, resource) => units - (grant.state === 'charged' ? amounts[resource]! : 0));
  must(isSame(booked, owed), () => `${booked.join()} units are booked, and ${owed.join()} are owed`);
  const held = grant.state === 'open' ? amounts : [];
  must(isSame(released, held), () => `[${released.join()}] units are released, and [${held.join()}] were held`);
  must(earlier === round <= book.roundsBefore, () => 'the cost is booked to another period than its request');
  if (!earlier) {
    add(book.spent, booked);
    add(book.held, released, -1);
  }
  moveKeys(book, grant, entry);
  leaveUnbooked(book, unbooked);
  const isFree = !unbooked && cost.every((units) => units === 0);
  if (isFree) book.grants.set(round, { ...NO_GRANT, id, keys: entry.caps ?? grant.keys, state: 'free' });
  else book.grants.delete(round);
  if (!isFree && book.roundOf.get(id) === round) book.roundOf.delete(id);
}

/** A hold ends early only where no outcome could reach it any more: its id is used again, or its campaign retires. */
export function bookTimeouts(
  book: Book,
  command: Command,
  retires: boolean,
  { fromRound, throughRound, charged, amounts }: HoldsExpired,
): void {
  must(charged === (book.settings.onTimeout === 'charge'), () => 'a timeout does not follow onTimeout');
  const held = book.spent.map(() => 0);
  for (let round = fromRound; round <= Math.min(throughRound, book.rounds); round++) {
    const grant = book.grants.get(round);
    if (grant?.state !== 'open') continue;
    const isDue = book.latest >= grant.since + (book.settings.silentTimeoutMs ?? book.settings.outcomeTimeoutMs);
    must(
      isDue || retires || (command.type === 'request' && command.id === grant.id),
      () => `the hold of round ${round} times out early`,
    );
    grant.state = charged ? 'charged' : 'released';
    if (round > book.roundsBefore) add(held, grant.amounts);
    for (const key of grant.keys)
      moveKey(book, key, (window) => [
        charged ? countIn(window, grant.amounts, 1) : 0,
        -countIn(window, grant.amounts, 1),
      ]);
  }
  must(
    isSame(amounts, held),
    () => `${amounts.join()} units time out, and rounds ${fromRound} to ${throughRound} held ${held.join()}`,
  );
  add(book.held, held, -1);
  if (charged) add(book.spent, held);
}

/** An adjustment, or a cost whose request is not known. */
export function bookSpend(
  book: Book,
  { cost, at }: Command,
  { amounts, caps, backdated, unbooked }: SpendAdjusted | CostUnmatched,
): void {
  must(cost && areStated(book, amounts, cost), () => 'the amounts booked are not those that the command states');
  leaveUnbooked(book, unbooked);
  const { timeZone, edges } = book.settings.horizon;
  const isEarlier = at !== null && at < edges[0]! && (book.settings.renewal?.period ?? 1) > 1;
  must(
    timeZone === null || isEarlier === Boolean(backdated?.period),
    () => 'it is booked to another period than its time',
  );
  if (!backdated?.period) add(book.spent, amounts);
  must(
    book.spent.every((units) => units >= 0),
    () => 'it takes spend below zero',
  );
  for (const key of caps ?? []) moveKey(book, key, (window) => [countIn(window, amounts, 1), 0]);
}
