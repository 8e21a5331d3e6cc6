/** The routes that are answered from the audit. */
import { quote, suggest } from '@paceline/messages';
import * as z from 'zod';
import { problem, rejected } from '../problems.ts';
import * as answers from './answers.ts';
import * as queries from './queries.ts';
import { type ApiRoute, ONE, Written } from './route.ts';
import * as shapes from './shapes.ts';

const CURSOR = z.strictObject({ fullness: z.number().min(0), key: z.string() });
const PAGE_END = z.union([z.string(), z.number(), z.null()]);

/** A null `value` is a campaign that the audit does not have. */
function found<Value>(campaign: string, { value, isBehind }: { value: Value | null; isBehind: boolean }): Value {
  if (value !== null) return value;
  if (isBehind)
    throw problem('unavailable', `the audit is behind the ledger, and does not have ${quote(campaign)} yet`);
  throw rejected({ code: 'unknown-campaign', detail: 'no campaign has this id', campaign });
}

const cursorOf = (place: unknown): string => Buffer.from(JSON.stringify(place)).toString('base64url');

function cursorIn<Place>(shape: z.ZodType<Place>, text: string | undefined): Place | undefined {
  try {
    return text === undefined ? undefined : shape.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    throw problem('not-found', 'after: there is no such page; give the "next" of the page before');
  }
}

const READ = { method: 'GET', right: 'read' } as const;

export const AUDIT_ROUTES: readonly ApiRoute[] = [
  {
    ...READ,
    name: 'list',
    path: '/v1/campaigns',
    summary: 'Every campaign that the token may see, from the audit.',
    answer: z.array(answers.listed),
    handle: async (exchange) => (await exchange.read('campaigns', exchange.viewer)).value,
  },
  {
    ...READ,
    name: 'summary',
    path: ONE,
    summary: "A campaign's summary, from the audit. Its benchmarks are null until it is closed and they are solved.",
    answer: answers.summary,
    handle: async (exchange, campaign) => found(campaign, await exchange.read('summary', campaign)),
  },
  {
    ...READ,
    name: 'settings',
    path: `${ONE}/settings`,
    summary: 'The campaign file, with every revision that is in force.',
    answer: shapes.campaign,
    async handle(exchange, campaign) {
      const { file } = found(campaign, await exchange.read('settings', campaign));
      if (file) return file;
      throw problem('not-found', "this audit began at a checkpoint of release 0.2.0, which lacks the campaign's file");
    },
  },
  {
    ...READ,
    name: 'caps',
    path: `${ONE}/caps/{cap}`,
    summary: "A cap's keys in its present window, the fullest first, in pages.",
    query: queries.capKeys,
    answer: answers.capKeys,
    async handle(exchange, campaign, cap) {
      const { q, blocked, limit, after } = queries.parseQuery(queries.capKeys, exchange.query);
      const filter = {
        text: q,
        blocked: blocked && blocked === 'true',
        limit,
        after: cursorIn(CURSOR, after),
      };
      const { page, caps } = found(campaign, await exchange.read('capKeys', campaign, cap, filter));
      if (page) return { ...page, next: page.next && cursorOf(page.next) };
      const remedy = caps.length > 0 ? suggest(cap, caps) : 'it has no caps';
      throw problem('not-found', `the campaign has no cap ${quote(cap)}; ${remedy}`);
    },
  },
  {
    ...READ,
    name: 'statement',
    path: `${ONE}/statement`,
    summary: 'Exact spend, with a row for each resource in each group.',
    query: queries.statement,
    answer: answers.statement,
    hasCsv: true,
    async handle(exchange, campaign) {
      const usual = exchange.accepts.startsWith('text/csv') ? 'csv' : 'json';
      const {
        by,
        format = usual,
        after,
        limit = after ? queries.MOST_IN_A_PAGE : 0,
        ...rest
      } = queries.parseQuery(queries.statement, exchange.query);
      found(campaign, await exchange.read('has', campaign));
      const answer = await exchange.statement({
        ...rest,
        campaign,
        format,
        by: by.split(',').map((name) => name.trim()),
        ...(limit > 0 && { page: { limit, after: cursorIn(PAGE_END, after) } }),
      });
      if ('refusal' in answer) throw problem('bad-statement', answer.refusal);
      if (answer.next !== undefined) exchange.headers = { ...exchange.headers, 'paceline-next': cursorOf(answer.next) };
      return new Written(format === 'csv' ? 'text/csv' : 'application/json', answer.text);
    },
  },
];
