/** The answers of the routes, for the OpenAPI document. The compiler holds each to the type that is really sent. */
import type { Reads } from '@paceline/console/serving';
import type { Balance, Decision } from '@paceline/client';
import * as z from 'zod';
import type { ProblemBody } from '../problems.ts';

const amount = z.string().describe('An exact decimal amount.');
const amounts = z.record(z.string(), amount);
const time = z.string().nullable();
const status = z.enum(['not-started', 'running', 'paused', 'stopped', 'ended', 'closed']);

export const accepted = z.object({ campaign: z.string(), id: z.string() });

export const problem = z.object({
  code: z.string().describe('Stable.'),
  detail: z.string().describe('The cause, in words that may change.'),
  campaign: z.string().optional(),
  id: z.string().optional(),
}) satisfies z.ZodType<ProblemBody>;

export const decision = accepted.extend({
  round: z.int(),
  action: z.string().describe('What to do. "void" means nothing.'),
  reason: z.string(),
  probability: z.number(),
  held: amounts.describe('Held until the outcome.'),
  spent: amounts.describe('Spent at once.'),
  bid: amount.nullable(),
  limit: z
    .object({
      resource: z.string().nullable().describe('Null where grants are counted.'),
      cap: z.string().nullable().describe('Null for a budget.'),
      key: z.string().nullable(),
      max: amount,
      remaining: amount,
      retryAt: time.describe('When to ask again, with a new id. Null if waiting will not help.'),
    })
    .nullable()
    .describe('What refused the wanted action, if a limit did.'),
}) satisfies z.ZodType<Decision>;

const headroom = z.object({
  spent: amount,
  held: amount,
  remaining: amount,
  exhaustsAt: time.describe('When it is on course to run out. Null if it should last, or is not counted over a clock.'),
  endsAt: time.describe('When the period or the window ends.'),
});

export const balance = z.object({
  campaign: z.string(),
  status,
  period: z.int(),
  resources: z.record(z.string(), headroom.extend({ budget: amount })),
  caps: z.record(z.string(), headroom.extend({ key: z.string(), max: amount })),
}) satisfies z.ZodType<Balance>;

export const capKeys = z.object({
  keys: z.array(headroom.omit({ exhaustsAt: true }).extend({ key: z.string(), max: amount })),
  next: z.string().nullable().describe('Give it as `after` for the next page. Null on the last.'),
});

export const statement = z.array(
  z
    .object({ resource: z.string(), spent: amount })
    .catchall(z.union([z.string(), z.int(), z.null()]))
    .describe('It also has a value for each name in `by`, which is null for spend that lacks it.'),
);

export const listed = z.object({
  campaign: z.string(),
  status,
  feedback: z.string(),
  rounds: z.int(),
  resources: z.record(z.string(), z.object({ budget: amount, spent: amount })),
  labels: z.record(z.string(), z.string()),
}) satisfies z.ZodType<ReturnType<Reads['campaigns']>[0]>;

export const summary = z
  .object({
    campaign: z.string(),
    status,
    rounds: z.int(),
    granted: z.int(),
    rejected: z.int(),
    reward: z.number(),
    resources: z.record(
      z.string(),
      z.object({ budget: amount, spent: amount, held: amount, overrun: amount, drift: z.number() }),
    ),
    stoppingTime: z.int(),
    lastGrantedRound: z.int().nullable(),
    benchmarks: z.record(z.string(), z.number().nullable()),
    digest: z.string(),
  })
  .describe('As paceline audit summary gives it, with its other keys too.') satisfies z.ZodType<
  Partial<ReturnType<Reads['summary']>>
>;
