/** A statement as one text, for a server to send. */
import { InputError } from '@paceline/messages';
import type { PageEnd, Paging } from './statement-pages.ts';
import { statement } from './statement.ts';

const MOST_CHARACTERS = 64 << 20;

export interface StatementQuery {
  /** Left out, every campaign. */
  campaign?: string;
  by: string[];
  from?: string;
  to?: string;
  period?: number;
  format: 'json' | 'csv';
  page?: Omit<Paging, 'onNext'>;
}

/** A `warning` says what the audit lacks. A `refusal` says what is wrong with the query. */
export type Statement = { text: string; warning: string | null; next?: PageEnd } | { refusal: string };

export function statementText(db: string, query: StatementQuery): Statement {
  let [text, warning]: [string, string | null] = ['', null];
  const warn = (message: string): unknown => (warning = message.replace(db, 'the audit'));
  let next: PageEnd | undefined;
  const page = query.page && { ...query.page, onNext: (after: PageEnd): unknown => (next = after) };
  try {
    for (const piece of statement(db, { ...query, page, warn, prefix: '' })) {
      if ((text += piece).length > MOST_CHARACTERS)
        throw new InputError(
          'the statement is over 64 MiB; give limit, from, to or period, or use paceline audit statement',
        );
    }
    return { text, warning, next };
  } catch (error) {
    if (error instanceof InputError && !error.message.includes(db)) return { refusal: error.message };
    throw error;
  }
}
