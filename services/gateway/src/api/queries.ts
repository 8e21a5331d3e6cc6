/** The queries that the routes take. The OpenAPI document is made from them. */
import { LIMITS } from '@paceline/campaign';
import { quote, suggest } from '@paceline/messages';
import * as z from 'zod';
import { problem } from '../problems.ts';

const count = (most: number): z.ZodCoercedNumber => {
  const rule = `must be a whole number from 1 to ${most}`;
  return z.coerce.number(rule).int(rule).min(1, rule).max(most, rule);
};
const day = z.iso.date('must be a date, such as 2026-03-31');

export const MOST_IN_A_PAGE = 1_000;

export const capKeys = z.object({
  q: z
    .string()
    .max(LIMITS.contextText, `may have ${LIMITS.contextText} characters at most`)
    .optional()
    .describe('Only keys with this text in them. The case of ASCII letters does not count.'),
  blocked: z
    .enum(['true', 'false'], 'must be true or false')
    .optional()
    .describe('True gives only keys with nothing left, or too little for the request that they last refused.'),
  limit: count(MOST_IN_A_PAGE).default(100).describe('The most keys in a page.'),
  after: z.string().optional().describe('The `next` of the page before.'),
});

export const statement = z.object({
  by: z
    .string()
    .default('campaign')
    .describe('campaign, day, month, request_day, period, action, kind, labels or context names, joined by commas.'),
  from: day.optional().describe("The first day, in the campaign's time zone."),
  to: day.optional().describe('The last day, which counts too.'),
  period: count(LIMITS.rounds).optional().describe('Only this period, counted from 1.'),
  limit: count(MOST_IN_A_PAGE)
    .optional()
    .describe('Gives pages, each with the rows of so many values of the first name in `by`.'),
  after: z.string().optional().describe('The header `Paceline-Next` of the page before.'),
  format: z
    .enum(['json', 'csv'], 'must be json or csv')
    .optional()
    .describe('The default is json, or csv with "Accept: text/csv".'),
});

/** A name that comes several times has a list. */
export function contextIn(query: URLSearchParams): Record<string, string | string[]> {
  if (query.has('__proto__')) throw problem('malformed', 'a query cannot have the name __proto__');
  const context = new Map<string, string[]>();
  for (const [name, value] of query) if (!context.get(name)?.push(value)) context.set(name, [value]);
  return Object.fromEntries(Array.from(context, ([name, values]) => [name, values.length > 1 ? values : values[0]!]));
}

function valuesIn(query: URLSearchParams): Record<string, unknown> {
  const values = contextIn(query);
  if (Object.keys(values).length === query.size) return values;
  throw problem('malformed', 'the query gives a name twice; give each once');
}

/** A parameter with no value counts as left out, as an empty field of a form does. */
export function parseQuery<Shape extends z.ZodObject>(shape: Shape, query: URLSearchParams): z.output<Shape> {
  const [given, known] = [Object.entries(valuesIn(query)), Object.keys(shape.shape)];
  const [unknown] = given.find(([name]) => !known.includes(name)) ?? [];
  if (unknown !== undefined)
    throw problem('malformed', `the query has the unknown name ${quote(unknown)}; ${suggest(unknown, known)}`);
  const { data, error } = shape.safeParse(Object.fromEntries(given.filter(([, value]) => value !== '')));
  if (!error) return data;
  throw problem('malformed', `${String(error.issues[0]!.path[0])}: ${error.issues[0]!.message}`);
}
