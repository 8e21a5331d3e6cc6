/** Checks a grant against its request and against every limit, and books it. */
import type { Cap, CapUse, Command, RoundDecided } from '@paceline/schemas';
import { add, areStated, type Book, countIn, leaveUnbooked, limitOf, moveKey, must } from './book.ts';

const LEAST_SWEPT = 4096;
/** A charged hold can be corrected for 35 days. */
const CHARGED_MS = 36 * 86_400_000;

function keyOf({ by }: Cap, { context }: Command, action: string): string {
  const values = by.map((name) => (name === 'action' ? action : String(context?.[name])));
  return values.length > 1 ? JSON.stringify(values) : (values[0] ?? '');
}

function checkKeys(book: Book, request: Command, action: string, { amounts, caps: counted }: RoundDecided): CapUse[] {
  const caps = book.settings.caps.filter(({ actions }) => !actions || actions.includes(action));
  must(
    caps.length === (counted?.length ?? 0),
    () => `the grant counts against ${counted?.length ?? 0} caps, and ${caps.length} apply`,
  );
  return caps.map((cap) => {
    const [window, key] = [book.windows.get(cap.name), keyOf(cap, request, action)];
    const which = (): string => `the key ${JSON.stringify(key)} of the cap ${cap.name}`;
    must(
      window && counted!.some((use) => use.window === window.number && use.key === key),
      () => `the grant does not count against ${which()}`,
    );
    const [units, { spent, held } = { spent: 0, held: 0 }] = [countIn(window, amounts, 1), window.used.get(key)];
    must(
      units === 0 || spent + held + units <= limitOf(cap, key),
      () => `a grant of ${units} takes ${which()} to ${spent + held + units} of ${limitOf(cap, key)} units`,
    );
    return { window: window.number, key };
  });
}

function checkAmounts(book: Book, request: Command, action: string, { amounts, unbooked }: RoundDecided): void {
  const { feedback, resources } = book.settings;
  const option = request.options?.find((each) => each.action === action);
  must(option || !request.options, () => `${JSON.stringify(action)} was granted, and the request does not offer it`);
  must(
    feedback !== 'upfront' || areStated(book, amounts, option!.cost),
    () => 'the amounts booked are not the cost that the request states',
  );
  resources.forEach(({ name, budget, maxCost }, resource) => {
    const [units, used] = [amounts[resource]!, book.spent[resource]! + book.held[resource]!];
    must(
      units >= 0 && units <= maxCost + Number(unbooked !== null),
      () => `a grant of ${units} units of ${name} is not from 0 to its maxCost of ${maxCost}`,
    );
    must(
      units === 0 || used + units <= budget,
      () => `a grant of ${units} takes ${name} to ${used + units} of ${budget} units`,
    );
  });
}

function sweep(book: Book): void {
  const { grants, roundOf, forgottenThrough, latest } = book;
  for (const [round, { id, state, since }] of grants) {
    if (round > forgottenThrough) break;
    if (state === 'open' || (state === 'charged' && !(since > -Infinity && latest - since > CHARGED_MS))) continue;
    grants.delete(round);
    if (roundOf.get(id) === round) roundOf.delete(id);
  }
  book.sweepAt = LEAST_SWEPT + 2 * grants.size;
}

export function bookRound(book: Book, request: Command, since: number, entry: RoundDecided): void {
  const { id, round, granted, amounts, choice } = entry;
  must(round === ++book.rounds, () => `it follows round ${book.rounds - 1}`);
  book.roundOf.delete(id);
  if (book.grants.size >= book.sweepAt) sweep(book);
  if (granted < 0) return must(amounts.length === 0 && !entry.caps, () => 'a void decision takes money');
  must(!book.isShut, () => 'it was granted while the campaign was paused or closed');
  const { action } = choice.candidates[granted]!;
  checkAmounts(book, request, action, entry);
  leaveUnbooked(book, entry.unbooked);
  const [keys, isHeld] = [checkKeys(book, request, action, entry), book.settings.feedback !== 'upfront'];
  add(isHeld ? book.held : book.spent, amounts);
  for (const key of keys)
    moveKey(book, key, (window) => (isHeld ? [0, countIn(window, amounts, 1)] : [countIn(window, amounts, 1), 0]));
  if (!isHeld) return;
  book.grants.set(round, { id, amounts, keys, since, state: 'open' });
  book.roundOf.set(id, round);
}
