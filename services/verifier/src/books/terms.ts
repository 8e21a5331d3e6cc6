/** Checks that budgets are those that commands stated, and that no period or window begins before its time. */
import type { Command, PeriodBegan, WindowBegan } from '@paceline/schemas';
import { adopt, areStated, type Book, must } from './book.ts';

type Stated = { resources?: Record<string, { budget?: string | number }> };

/** Call it once the book has the settings that an open or a revision led to. `before` are the budgets until then. */
export function checkBudgets(book: Book, { settings: json }: Command, before: readonly number[]): void {
  const stated = new Map(Object.entries((JSON.parse(json ?? '{}') as Stated).resources ?? {}));
  const { resources } = book.settings;
  const own = resources.map(({ budget }, resource) => budget - book.carried[resource]!);
  resources.forEach(({ name, budget }, resource) => {
    const text = stated.get(name)?.budget;
    const only = own.map((units, each) => (each === resource ? units : 0));
    const isRight = text === undefined ? budget === before[resource] : areStated(book, only, { [name]: String(text) });
    must(
      isRight || budget === 2 ** 52 - 1,
      () => `the ${name} budget becomes ${budget} units, which the command does not state`,
    );
  });
}

export function bookPeriod(book: Book, { settings, kept, carried, carriedOut, skipped }: PeriodBegan): void {
  const { horizon, resources } = book.settings;
  must(
    (horizon.timeZone === null ? book.rounds : book.latest) >= horizon.edges.at(-1)!,
    () => 'a period begins before the last has ended',
  );
  resources.forEach(({ name, budget }, resource) => {
    const left = Math.max(0, budget - book.spent[resource]! - book.held[resource]!);
    const stated = settings.resources[resource]!.budget - carried[resource]!;
    const most = carriedOut[resource]! + skipped.length * stated;
    const { rollover } = settings.renewal!;
    const allowed = rollover === null ? most : Math.min(most, (stated * rollover) / 1e6 + 1);
    must(
      carriedOut[resource]! <= left && carried[resource]! <= allowed,
      () => `${carried[resource]} units of ${name} are carried over, and ${left} were left`,
    );
  });
  adopt(book, settings, kept);
  book.spent.fill(0);
  book.held.fill(0);
  book.carried = carried;
  book.roundsBefore = book.rounds;
}

/** New terms may change what a cap counts, and it then begins afresh at once. */
export function bookWindow(
  book: Book,
  { window: number, cap, resource, period, end }: WindowBegan,
  hasNewTerms: boolean,
): void {
  const last = book.windows.get(cap);
  const isOver = !last || hasNewTerms || (last.period === null && book.latest >= (last.end ?? Infinity));
  must(isOver, () => `a window of the cap ${cap} begins before the last has ended`);
  book.windows.set(cap, { number, resource, period, end, used: new Map() });
}
