/**
 * The bodies that the routes take: a command log's lines, less `type` and `campaign`. They check types alone, as whether
 * a value suits its campaign is the ledger's to say. The OpenAPI document is made from them.
 */
import { campaignShape, revisionShape } from '@paceline/campaign';
import * as z from 'zod';

/** Any smaller number is more likely to be in seconds. */
const LEAST_EPOCH_MS = 1e11;
const MOST_EPOCH_MS = Date.UTC(9999, 11, 31);
const TIME = 'must be a time with its offset, such as 2026-03-08T09:00:00Z, or epoch milliseconds';

export const moment = z.union(
  [z.iso.datetime({ offset: true, error: TIME }), z.int().min(LEAST_EPOCH_MS, TIME).max(MOST_EPOCH_MS, TIME)],
  TIME,
);
const text = z.union([z.string(), z.int()], 'must be a string');
const amount = z.union([z.string(), z.number()], 'must be an amount, such as "0.12"');
const amounts = z.record(z.string(), amount).describe('Decimal amounts by resource.');
export const context = z
  .record(
    z.string(),
    z.union(
      [z.string(), z.number(), z.boolean(), z.null(), z.array(z.union([z.string(), z.number(), z.boolean()]))],
      'must be a string, a number or a list of strings',
    ),
  )
  .describe('Named texts, numbers and lists of texts. Caps are keyed by them, and the audit keeps them.');

const option = z.strictObject({
  action: text,
  reward: z.number(),
  cost: amounts.nullish(),
  mean: z
    .strictObject({ reward: z.number(), cost: z.record(z.string(), z.number()).nullish() })
    .nullish()
    .describe('The true means, in a simulation.'),
});
const limits = z.strictObject({ maxCost: amounts.nullish() });
const actions = z.union(
  [z.array(z.union([text, limits.extend({ action: text })])), z.record(z.string(), limits.nullable())],
  'must be a list of names, or a map from name to limits',
);

export const change = z.strictObject({
  id: text.nullish().describe('Sent again with the same id, a command takes effect once. The default is a random one.'),
  time: moment.nullish().describe('When it happened. Only a campaign on the event clock reads it.'),
  actor: z.string().nullish().describe("Who sends it. A token's name replaces it."),
  note: z.string().nullish().describe('Why, for the audit.'),
});

export const request = change.extend({
  options: z.array(option).nullish().describe('What is on offer, where the request states it.'),
  actions: actions.nullish().describe('Narrows the actions, with bandit or full feedback.'),
  maxCost: amounts.nullish().describe('Lowers the most that any action, or the bid, may cost.'),
  reward: z.number().nullish().describe('In an auction, what winning is worth.'),
  floor: amount.nullish().describe('In an auction, the least bid that can win.'),
  auction: campaignShape.shape.auction.unwrap().nullish().describe('What a win of this request pays.'),
  paced: z.boolean().nullish().describe('False if the caller has chosen, so that only a hard limit refuses it.'),
  context: context.nullish(),
});

export const outcome = change.extend({
  id: text.describe('The id of the decision.'),
  cost: amounts.nullish(),
  reward: z.number().nullish(),
  action: text.nullish().describe('The action granted. It is checked, unless at or context is given.'),
  taken: text.nullish().describe('What was done instead of what was granted. Either may be void.'),
  won: z.boolean().nullish().describe('In an auction.'),
  options: z.array(option).nullish().describe('Every option of the round, with full feedback.'),
  at: moment
    .nullish()
    .describe('When the call was made. With context and action, it places a cost whose id is unknown.'),
  context: context.nullish(),
});

export const typedRequest = request.extend({ type: z.literal('request') });
export const typedOutcome = outcome.extend({ type: z.literal('outcome') });

export const adjustment = change.extend({
  cost: amounts.describe('Added to spend. A negative amount is a refund.'),
  at: moment.nullish().describe('Books it to the period and windows of this time, up to 400 days back.'),
  context: context.nullish(),
});

export const campaign = campaignShape;
export const wrappedCampaign = change.extend({ settings: campaignShape });
export const revision = revisionShape.extend(change.shape);
export const wrappedRevision = change.extend({ settings: revisionShape });
