/** Cuts a statement into pages. One that reads every booking is slow, so the pages that follow are kept for a moment. */
import type { Cell } from './query-formats.ts';

const [MOST_ROWS_AHEAD, KEPT_MS] = [100_000, 60_000];

/** A value of the first name in `by`. */
export type PageEnd = string | number | null;

/** The rows of so many values. `onNext` is told the last, if more follow. */
export interface Paging {
  limit: number;
  after?: PageEnd;
  onNext(after: PageEnd): void;
  /** Set by a reader whose rows stop at this value, though more follow. */
  bound?: string;
}

interface Page {
  rows: Cell[][];
  next?: PageEnd;
}

let ahead = { of: '', untilMs: 0, pages: new Map<PageEnd | undefined, Page>() };

function pagesOf(rows: Iterable<Cell[]>, paging: Paging): typeof ahead.pages {
  const { limit, after } = paging;
  const pages = new Map<PageEnd | undefined, Page>([[after, { rows: [] }]]);
  let [page, values, count] = [pages.get(after)!, 0, 0];
  for (const row of rows) {
    const last = page.rows.at(-1)?.[0];
    if (row[0] !== last && ++values > limit) {
      const next = (page.next = typeof last === 'bigint' ? Number(last) : (last as PageEnd));
      if (count >= MOST_ROWS_AHEAD) break;
      pages.set(next, (page = { rows: [] }));
      values = 1;
    }
    page.rows.push(row);
    count++;
  }
  if (page.next === undefined) page.next = paging.bound;
  return pages;
}

/** `rows` are those after the page before, and `of` tells their statement from any other. A first page is read afresh. */
export function pageOf(rows: Iterable<Cell[]>, of: string, paging: Paging): Cell[][] {
  const { after } = paging;
  if (after === undefined || of !== ahead.of || performance.now() > ahead.untilMs || !ahead.pages.has(after))
    ahead = { of, pages: pagesOf(rows, paging), untilMs: performance.now() + KEPT_MS };
  const page = ahead.pages.get(after)!;
  ahead.pages.delete(after);
  if (page.next !== undefined) paging.onNext(page.next);
  return page.rows;
}
