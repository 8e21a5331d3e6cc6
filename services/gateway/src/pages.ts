/** The addresses that a browser asks: the console's pages, its forms, and signing out. */
import { commandOf } from '@paceline/client';
import { CSV_HEADERS, PAGE_PATHS, type PagePath, signedOutPage } from '@paceline/console/serving';
import { CHALLENGE } from './access.ts';
import { type Answer, type Endpoint, htmlAnswer, textAnswer } from './endpoint.ts';
import type { Exchange } from './exchange.ts';
import { Problem, problem } from './problems.ts';

const redirect = (location: string): Answer => textAnswer(303, '', { location });

async function page(exchange: Exchange, path: PagePath): Promise<Answer> {
  const [query, { viewer }] = [exchange.query.toString(), exchange];
  const asked = path === '/spend' ? (await exchange.read('statementQuery', query, viewer)).value : undefined;
  if (asked && 'html' in asked) return htmlAnswer(asked);
  const statement = asked && (await exchange.statement(asked));
  if (asked?.format === 'csv' && 'text' in statement!) return textAnswer(200, statement.text, CSV_HEADERS);
  return htmlAnswer((await exchange.read('page', path, query, viewer, statement)).value);
}

async function submit(exchange: Exchange): Promise<Answer> {
  const { text, mediaType } = await exchange.body();
  if (mediaType !== 'application/x-www-form-urlencoded') throw problem('wrong-type', 'this address takes a form');
  const form = [exchange.query.toString(), text, exchange.viewer] as const;
  let { value } = await exchange.read('submit', ...form);
  if ('command' in value && value.command) {
    const { type, campaign, id, note, revision } = value.command;
    try {
      await exchange.send(commandOf(type, campaign, { id, note }, revision));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      ({ value } = await exchange.read('submit', ...form, { status: error.status, ...error.body }));
    }
  }
  return 'html' in value ? htmlAnswer(value) : redirect(value.next);
}

async function signOut({ viewer }: Exchange): Promise<Answer> {
  return viewer.signedIn ? htmlAnswer({ status: 401, html: signedOutPage() }, CHALLENGE.Basic) : redirect('campaigns');
}

export const PAGES: readonly Endpoint[] = [
  ...PAGE_PATHS.map((path): Endpoint => ({
    method: 'GET',
    path,
    right: 'read',
    isPage: true,
    answer: (exchange) => page(exchange, path),
  })),
  { method: 'POST', path: '/change', right: 'change', isPage: true, answer: submit },
  // Every role has this right.
  { method: 'GET', path: '/sign-out', right: 'read balances', isPage: true, answer: signOut },
];
