/** Checks a grant against its request and against every limit, and books it. */
import type { Command, Posting, RoundDecided } from '@paceline/schemas';
import { add, areStated, type Book, countIn, leaveUnbooked, moveKey, must } from './book.ts';
import { checkKeys } from './keys.ts';

const LEAST_SWEPT = 4096;
/** A charged hold can be corrected for 35 days. */
const CHARGED_MS = 36 * 86_400_000;

function checkAmounts(book: Book, request: Command, action: string, { amounts, unbooked }: RoundDecided): void {
  const { feedback, resources } = book.settings;
  const option = request.options?.find((each) => each.action === action);
  must(option || !request.options, () => `${JSON.stringify(action)} was granted, and the request does not offer it`);
  must(
    feedback !== 'upfront' || areStated(book, amounts, option!.cost),
    () => 'the amounts booked are not the cost that the request states',
  );
  must(
    request.floor === null || amounts[0]! >= Number(request.floor) * 10 ** resources[0]!.decimals * (1 - 1e-12),
    () => `a bid of ${amounts[0]} units is under the request's floor`,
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

export function bookRound(book: Book, request: Command, since: number, entry: RoundDecided, posting: Posting): void {
  const { id, round, granted, amounts, choice } = entry;
  must(round === ++book.rounds, () => `it follows round ${book.rounds - 1}`);
  book.roundOf.delete(id);
  if (book.grants.size >= book.sweepAt) sweep(book);
  if (granted < 0) return must(amounts.length === 0 && !entry.caps, () => 'a void decision takes money');
  must(!book.isShut, () => 'it was granted while the campaign was paused or closed');
  const { action } = choice.candidates[granted]!;
  checkAmounts(book, request, action, entry);
  leaveUnbooked(book, entry.unbooked);
  const [keys, isHeld] = [checkKeys(book, request, action, entry, posting), book.settings.feedback !== 'upfront'];
  add(isHeld ? book.held : book.spent, amounts);
  for (const key of keys)
    moveKey(book, key, (window) => (isHeld ? [0, countIn(window, amounts, 1)] : [countIn(window, amounts, 1), 0]));
  if (!isHeld) return;
  book.grants.set(round, { id, amounts, keys, since, state: 'open' });
  book.roundOf.set(id, round);
}
