/** Checks that budgets are those that commands stated, and that no period begins before its time. */
import type { CarriedChanged, Command, PeriodBegan, Repeat, Settings } from '@paceline/schemas';
import { adopt, areStated, type Book, must } from './book.ts';

type Stated = { resources?: Record<string, { budget?: string | number }> };

/** Each budget is the stated one and what was carried, but never below 0, and 0 if that is stated. */
function checkCarrying({ settings, stated, carried }: Book): void {
  settings.resources.forEach(({ name, budget }, resource) => {
    const sum = Math.min(2 ** 52 - 1, stated[resource]! + carried[resource]!);
    const due = stated[resource] === 0 ? 0 : Math.max(0, sum);
    // Before format 3, a budget of 0 still had what was carried.
    must(budget === due || budget === sum, () => `the ${name} budget becomes ${budget} units, and ${due} are due`);
  });
}

/** Call it once the book has the settings that an open or a revision led to. `recorded` is the entry's `stated`. */
export function checkBudgets(book: Book, { settings: json }: Command, recorded: number[] | null): void {
  const stated = new Map(Object.entries((JSON.parse(json ?? '{}') as Stated).resources ?? {}));
  const [{ resources }, before] = [book.settings, book.stated];
  book.stated = recorded?.slice() ?? resources.map(({ budget }, resource) => budget - book.carried[resource]!);
  resources.forEach(({ name, budget }, resource) => {
    const text = stated.get(name)?.budget;
    const only = book.stated.map((units, each) => (each === resource ? units : 0));
    const isRight =
      text === undefined ? only[resource] === before[resource] : areStated(book, only, { [name]: String(text) });
    must(
      isRight || budget === 2 ** 52 - 1,
      () => `the ${name} budget becomes ${budget} units, which the command does not state`,
    );
  });
  checkCarrying(book);
}

/** The settings of a period that repeats the last. */
function repeatedIn({ settings }: Book, { shift, budgets }: Repeat, skipped: number): Settings {
  const horizon = { ...settings.horizon, edges: settings.horizon.edges.map((edge) => edge + shift) };
  const renewal = { ...settings.renewal!, period: settings.renewal!.period + skipped + 1 };
  return {
    ...settings,
    horizon,
    renewal,
    resources: settings.resources.map((each, i) => ({ ...each, budget: budgets[i]! })),
  };
}

export function bookPeriod(book: Book, { kept, carried, carriedOut, skipped, ...entry }: PeriodBegan): void {
  const { horizon, resources } = book.settings;
  must(!entry.settings !== !entry.repeat, () => 'a period must either state its settings or repeat the last');
  const settings = entry.settings ?? repeatedIn(book, entry.repeat!, skipped.length);
  must(
    (horizon.timeZone === null ? book.rounds : book.latest) >= horizon.edges.at(-1)!,
    () => 'a period begins before the last has ended',
  );
  const stated = entry.stated ?? settings.resources.map(({ budget }, resource) => budget - carried[resource]!);
  resources.forEach(({ name }, i) => {
    const left = Math.max(0, book.stated[i]! + book.carried[i]! - book.spent[i]! - book.held[i]!);
    const most = carriedOut[i]! + skipped.length * stated[i]!;
    const { rollover } = settings.renewal!;
    const allowed = rollover === null ? most : Math.min(most, (stated[i]! * rollover) / 1e6 + 1);
    must(
      carriedOut[i]! <= left && carried[i]! <= allowed,
      () => `${carried[i]} units of ${name} are carried over, and ${left} were left`,
    );
  });
  adopt(book, settings, kept);
  book.spent.fill(0);
  book.held.fill(0);
  Object.assign(book, {
    stated: [...stated],
    carried: [...carried],
    mostCarried: [...carried],
    roundsBefore: book.rounds,
  });
  checkCarrying(book);
}

/** Late money may take from what was carried, and a refund may give that back, but no more. */
export function bookCarried(book: Book, { changes, budgets }: CarriedChanged): void {
  const { settings, mostCarried } = book;
  book.carried = book.carried.map((units, resource) => units + changes.at(-1)![resource]!);
  must(
    book.carried.every((units, resource) => units <= Math.max(0, mostCarried[resource]!)),
    () => 'more is carried than the last period passed on',
  );
  book.settings = { ...settings, resources: settings.resources.map((each, i) => ({ ...each, budget: budgets[i]! })) };
  checkCarrying(book);
}
