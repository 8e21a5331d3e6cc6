/** The bodies and answers of the routes for leases. They are the records `Sync` and `LeaseTerms`, as JSON. */
import { LIMITS } from '@paceline/campaign';
import type { SyncResult } from '@paceline/client';
import type { Sync } from '@paceline/schemas';
import * as z from 'zod';
import { accepted, problem } from './answers.ts';
import { moment } from './shapes.ts';

const orNull = <Shape extends z.ZodType>(shape: Shape): z.ZodDefault<z.ZodNullable<Shape>> =>
  shape.nullable().default(null);
const whole = z.int().min(-LIMITS.units).max(LIMITS.units);
const count = whole.default(0);
const amounts = z.record(z.string(), z.string('must be a decimal amount as text, such as "0.12"'));
const context = z.record(z.string(), z.union([z.string(), z.number(), z.array(z.string())]));

const ask = z.strictObject({
  cap: orNull(z.string()).describe('Null for a budget.'),
  key: z.string().describe("The cap's key, or the budget's resource."),
  open: count.describe('The units that open bids hold, with any spend that this sync leaves for the next.'),
  spare: count.describe('The units more that the holder may use before the answer comes.'),
  want: orNull(whole).describe('The units that it would like beyond open. Null if it cannot tell yet.'),
});

const outcome = z.strictObject({
  id: z.string(),
  at: orNull(whole).describe('When the request was decided, in epoch milliseconds.'),
  action: orNull(z.string()),
  cost: orNull(amounts),
  reward: orNull(z.number()),
  won: orNull(z.boolean()),
  context: orNull(context),
  bid: orNull(z.strictObject({ units: whole, value: z.number(), firstPrice: z.boolean() })).describe(
    'The bid that won.',
  ),
});

const mean = z.strictObject({ reward: z.number(), cost: z.record(z.string(), z.number()).default({}) });
const option = z.strictObject({
  action: z.string(),
  reward: z.number(),
  cost: amounts.default({}),
  mean: orNull(mean),
});

const sampled = z.strictObject({
  weight: z.number().describe('How many requests it stands for.'),
  granted: orNull(z.string()).describe('The action granted, or null for void.'),
  bid: orNull(whole).describe('In units.'),
  refused: z.boolean().default(false).describe('It was void for any reason but declined.'),
  options: orNull(z.array(option)),
  reward: orNull(z.number()),
  maxCost: orNull(amounts),
  context: orNull(context),
  paced: orNull(z.boolean()),
  floor: orNull(z.string()),
  auction: orNull(z.string()),
});

const time = moment.nullish().describe('The present. Only a campaign on the event clock reads it.');

export const sync = z.strictObject({
  campaign: z.string(),
  time,
  holder: z.string().describe("The holder's name."),
  number: whole.describe('One more than the last. Send a sync again unchanged until it is answered.'),
  closes: z.boolean().default(false),
  rulesTag: orNull(z.int32()).describe('That of the rules which the holder has.'),
  wantsLadders: z.boolean().default(false),
  lines: z.array(ask).default([]).describe('One that is left out is given back.'),
  outcomes: z.array(outcome).default([]).describe('The requests that spent, and later news of them.'),
  requests: count.describe('How many were decided since the last sync.'),
  granted: count.describe('How many of those were not void.'),
  ended: count.describe('The bids that were reported as lost, or were both made and won, since the last sync.'),
  answered: count.describe('The holds that had an outcome, less those that timed out.'),
  spanMs: orNull(whole).describe('The time that those requests took. The default is the time since the last sync.'),
  sample: z.array(sampled).default([]).describe('A random sample of those requests.'),
}) satisfies z.ZodType<Sync>;

export const opening = z.strictObject({
  id: z.string().nullish().describe('The id for the lease. The default is a random one.'),
  name: z.string().describe("The holder's name."),
  campaigns: z.array(z.string()).min(1).max(1_000),
  time,
});

const [numbers, texts] = [z.array(z.number()), z.array(z.string())];

const rules = z.object({
  ...{ tag: z.int(), isAuction: z.boolean(), isAsap: z.boolean(), firstPrice: z.boolean(), isEventClock: z.boolean() },
  ...{
    maxReward: z.number(),
    seed: z.int(),
    outcomeTimeoutMs: z.int(),
    retired: texts,
    fallback: z.string().nullable(),
  },
  resources: z.array(z.object({ name: z.string(), decimals: z.int(), maxCost: z.int() })),
  actions: z.array(z.object({ name: z.string(), maxCost: numbers })),
  caps: z.array(
    z.object({ name: z.string(), resource: z.int(), by: texts, actions: texts.nullable(), skipsMissing: z.boolean() }),
  ),
});

const line = z.object({
  cap: z.string().nullable(),
  key: z.string(),
  allowed: z.int().describe('The most units for open bids, and for all spend that the sync did not report.'),
  until: z.int(),
  refusal: z.string().nullable().describe('The reason for a void decision, where the line is shut.'),
  least: z.number().nullable().describe("A paced key raises its resource's price to this."),
  most: z.number().nullable().describe('A key with a minimum lowers it to this.'),
  mostBid: z.int().nullable().describe('The most units for one paced bid.'),
});

const terms = z.object({
  status: z.string().describe('Anything but running is the reason for which every request is void.'),
  time: z.int().describe("The campaign's clock at the sync, in epoch milliseconds."),
  until: z.int().describe('Nothing may be granted from this time on.'),
  expiresAt: z.int().describe('With no sync by then, the lease is charged in full.'),
  holdMs: z.int().describe('How long a bid holds its amount if it has no outcome.'),
  prices: numbers.describe('Reward per unit, by resource.'),
  trial: z.object({ stake: z.number(), lowest: z.number(), highest: z.number() }).nullable(),
  ladders: z.array(z.object({ band: z.int(), bids: numbers, worths: numbers })).nullable(),
  rules: rules.nullable().describe('Unless the holder has them.'),
  lines: z.array(line),
});

export const synced = accepted.extend({
  terms: terms.nullable().describe('Null for a repeat. Send the next sync at once.'),
  rejected: z
    .array(z.object({ id: z.string(), code: z.string(), detail: z.string() }))
    .describe('Outcomes that were not booked.'),
}) satisfies z.ZodType<SyncResult>;

export const allSynced = z.array(z.union([synced, problem]));
export const opened = z.object({ id: z.string(), campaigns: allSynced });
