/** What is left of a campaign's budgets and caps. It changes nothing, so a question is no part of any digest. */
import {
  actionIn,
  evenPlan,
  formatUnits,
  keysOf,
  isOpen,
  maxOf,
  outlookOf,
  overrideOf,
  positionOf,
} from '@paceline/campaign';
import type { Balance, Cap, Context, Headroom } from '@paceline/schemas';
import { accountIn, type CapBook, slicesOf } from '../cap-book.ts';
import { windowOf } from '../lanes.ts';
import { statusAt } from '../status.ts';
import type { Books } from './books.ts';

type Amounts = Pick<Headroom, 'max' | 'spent' | 'held' | 'remaining'>;

function amountsOf(max: number, spent: number, held: number, decimals: number): Amounts {
  const text = (units: number): string => formatUnits(units, decimals);
  return { max: text(max), spent: text(spent), held: text(held), remaining: text(Math.max(0, max - spent - held)) };
}

function ofResources({ settings, plan, accounts }: Books, position: number): Headroom[] {
  const onClock = settings.horizon.timeZone !== null;
  return settings.resources.map(({ name, decimals }, resource) => {
    const { budget, spent, held } = accounts[resource]!;
    const exhaustsAt = onClock ? outlookOf(plan, resource, position, budget, spent).exhaustsAt : null;
    const endsAt = onClock ? plan.edges.at(-1)! : null;
    return { name, key: '', ...amountsOf(budget, spent, held, decimals), exhaustsAt, endsAt };
  });
}

/** A window is replaced only when a command comes, so one whose time is up counts as empty. */
function ofCap({ settings }: Books, book: CapBook | null, cap: Cap, key: string, now: number | null): Headroom {
  const latest = book && windowOf(book.windows, cap, key);
  const window =
    cap.sliding || (latest && latest.period === null && (now ?? -Infinity) >= (latest.end ?? Infinity))
      ? undefined
      : latest;
  const slid = cap.sliding && latest && slicesOf(latest).filter(({ end }) => end! + cap.perMs! > now!);
  const [spent, held] = accountIn(slid || (window ? [window] : []), key);
  const max = maxOf(cap, key);
  const flight = overrideOf(cap, key)?.flight ?? null;
  // A revision may have moved either end of the period since its window began.
  const { edges } = settings.horizon;
  const [windowStart, windowEnd] =
    window?.end && window.period !== null ? [edges[0], edges.at(-1)] : [window?.start, window?.end];
  const start = Math.max(windowStart ?? -Infinity, flight?.start ?? -Infinity);
  const end = Math.min(windowEnd ?? Infinity, flight?.end ?? Infinity);
  const isEven = now !== null && start < end && end - start < Infinity && !flight?.hours;
  const exhaustsAt = isEven ? outlookOf(evenPlan(start, end, max), 0, now, max, spent).exhaustsAt : null;
  const endsAt = end < Infinity ? end : null;
  const amounts = amountsOf(max, spent, held, settings.resources[cap.resource]?.decimals ?? 0);
  if (now !== null && !isOpen(flight, settings.horizon.timeZone!, now)) amounts.remaining = '0';
  return { name: cap.name, key, ...amounts, exhaustsAt, endsAt };
}

export function balanceOf(
  books: Books,
  capBook: CapBook | null,
  rounds: number,
  now: number | null,
  context: Context | null,
): Balance {
  const { settings, stopped } = books;
  const position = positionOf(settings, rounds, now);
  const action = actionIn(context);
  const caps = settings.caps.flatMap((cap) => {
    const keys = keysOf(cap, context, action).map((key) => ofCap(books, capBook, cap, key, now));
    // Of a list's keys, the one with the least left is what limits a request.
    return keys.sort((a, b) => Number(a.remaining) - Number(b.remaining)).slice(0, 1);
  });
  const switches = { closed: books.status === 'closed', paused: books.status === 'paused', stopped };
  return {
    status: statusAt(settings, position, switches),
    period: settings.renewal?.period ?? 1,
    resources: ofResources(books, position),
    caps,
  };
}
