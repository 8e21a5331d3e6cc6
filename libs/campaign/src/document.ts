/** A campaign file and a revision. Their descriptions become the JSON Schema's. */
import * as z from 'zod';
import { MAX_DECIMALS } from './amounts.ts';
import { LIMITS } from './limits.ts';

const name = z.string().min(1).max(LIMITS.nameLength);
const names = z.union([name, z.array(name)], 'must be a name, or a list of names');
const label = z.union([name, z.int()], 'must be a name');
const amount = z.union([z.number(), z.string()], 'must be an amount, such as 12.50');
const rounds = z.int().min(1).max(LIMITS.rounds);
const weights = z.array(z.number().min(0).max(LIMITS.reward)).min(1).max(LIMITS.slots);
const duration = z.string('must be a duration, such as 90s, 10m or 2h');
const moment = z.string('must be a date and time, such as 2026-03-08 00:00');

const planTable = z.strictObject({
  weights: weights.optional().describe('A weight for each slot. The slots are equal unless `starts` is given.'),
  starts: z
    .array(z.union([z.int(), z.string()]))
    .max(LIMITS.slots)
    .optional()
    .describe('The first round or the time of each slot.'),
  hours: weights.optional().describe('24 weights by local hour, or 168 from Monday.'),
  file: z.string().optional().describe('A plan file, with a row for each slot.'),
});
const plan = z
  .union(
    [z.literal('even'), z.literal('learned'), planTable],
    'must be even or learned, or have weights, hours or file',
  )
  .describe('How the budget is spread over the horizon, or over each period.');

const resource = z.strictObject({
  budget: amount.describe('The most to spend.'),
  maxCost: amount.describe('The most that one round may cost.'),
  decimals: z.int().min(0).max(MAX_DECIMALS).optional().describe('Amounts are exact to this many places. Default 6.'),
  plan: plan.optional(),
  startPrice: z.number().min(0).max(LIMITS.reward).optional().describe('The reward that one unit must earn at first.'),
  tolerance: z.number().min(0).max(LIMITS.units).optional().describe("The paper's ε, an amount a round."),
  pace: z.boolean().optional().describe('False makes it only a ceiling, with no price and no plan.'),
  min: amount.optional().describe('The least to spend by the end of each period, even at no reward.'),
});
const action = z.strictObject({
  maxCost: z.record(name, amount).optional().describe('The most that this action may cost, by resource.'),
  retired: z.boolean().optional().describe('A retired action is never granted.'),
});
const actions = z
  .union([z.array(label), z.record(name, action.nullable())], 'must be a list of names, or a map from name to limits')
  .describe('What can be done. Needed with full or bandit feedback.');
const horizon = z.strictObject({
  rounds: rounds.optional().describe('The number of requests that the budget must last.'),
  start: moment.optional().describe('The start of a clock horizon.'),
  end: moment.optional().describe('The end of a clock horizon.'),
  timeZone: name.optional().describe('An IANA time zone. Default UTC.'),
  expectedRounds: rounds.optional().describe('Roughly how many requests a clock horizon will see.'),
  every: z
    .union(
      [z.enum(['day', 'week', 'month', 'quarter', 'year']), rounds],
      'must be day, week, month, quarter, year or a number of rounds',
    )
    .optional()
    .describe('The budgets renew this often.'),
});
const maxAhead = z
  .union([z.string(), z.number(), z.null()], 'must be a share, such as 5%')
  .describe('Refuse what would run this share of the budget ahead of the plan, such as 5%.');
const format = z.strictObject({
  decimalMark: z.enum(['point', 'comma']).optional().describe('What stands before a fraction.'),
  dateOrder: z.enum(['dmy', 'mdy']).optional().describe('Whether 03/08/2026 has its day or its month first.'),
  timeUnit: z
    .enum(['s', 'ms', 'us', 'ns', 'days', 'digits'])
    .optional()
    .describe("What a numeric time counts: a unit since 1970, a spreadsheet's days, or digits such as 2026030809."),
});
export const overrideShape = z
  .strictObject({ max: amount, min: amount, start: moment, end: moment, hours: weights })
  .partial();
const cap = z.strictObject({
  max: amount.describe('The most for each key in each window.'),
  overrides: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('Keys with a max of their own, or with max, min, start, end and hours. Nested as in `by`.'),
  resource: name.optional().describe('What is counted. With none, grants are.'),
  by: names.optional().describe('Context names, or action. Each combination of their values is a key.'),
  per: z
    .string()
    .optional()
    .describe('hour, day, week, month, quarter, year, a duration, ever or open. Default the period or the horizon.'),
  actions: z.array(label).min(1).optional().describe('The actions that count. Default all.'),
  pace: z.boolean().optional().describe('True gives each key a price, so that its amount lasts its window.'),
  sliding: z.boolean().optional().describe('True makes max hold in every span of the duration in per.'),
  onMissing: z
    .enum(['reject', 'skip'])
    .optional()
    .describe('What becomes of a request that lacks a name in by. Default reject.'),
});
const share = z.string('must be a share, such as 50%');
const costPerReward = z.record(name, amount).describe('The most that a reward of 1 may cost, by resource.');
const meanReward = z.number().positive('must be above 0').describe('The least reward a request.');
const labelText = z.union(
  [z.string().max(LIMITS.nameLength), z.number()],
  `must be a text of at most ${LIMITS.nameLength} characters`,
);

export const campaignShape = z.strictObject({
  $schema: z.string().optional().describe('Where an editor finds this schema.'),
  id: label.describe('The campaign id, used once.'),
  feedback: z.enum(['upfront', 'full', 'bandit', 'auction', 'estimated']).describe('What the learners get to see.'),
  maxReward: z
    .number()
    .min(1 / LIMITS.reward, 'must be above 0')
    .max(LIMITS.reward)
    .describe('The largest reward of a round.'),
  resources: z.record(name, resource).describe('The budgets, by name.'),
  actions: actions.optional(),
  horizon: horizon.describe('Either rounds, or start, end and expectedRounds. With every, the end is optional.'),
  plan: plan.optional(),
  preset: z.enum(['adaptive', 'paper', 'asap']).optional().describe('Which learners decide. Default adaptive.'),
  dual: z.enum(['adaptive', 'gradient', 'entropy', 'none']).optional().describe('The dual learner. Default by preset.'),
  primal: z
    .enum(['best-response', 'inverse-gap', 'hedge', 'exp3-ix', 'first'])
    .optional()
    .describe('The primal learner. Default by preset and feedback.'),
  variant: z.enum(['standard', 'skip-thin', 'meta']).optional().describe('Forces a variant of the paper preset.'),
  seed: z.int().min(0).max(LIMITS.units).optional().describe('Keys the random draws. Default 1.'),
  lag: z.int().min(0).max(LIMITS.lag).optional().describe('How many requests the prices may trail by.'),
  clock: z.enum(['event', 'broker']).optional().describe("Whether a command's time is its own or the broker's."),
  maxAhead: maxAhead.optional(),
  outcomeTimeout: duration.optional().describe('How long a hold waits for its cost. Default 10m.'),
  onTimeout: z.enum(['charge', 'release']).optional().describe('What becomes of a hold whose cost never comes.'),
  rememberFor: duration.optional().describe('How long a request id is known. Default 24h.'),
  rememberCount: z
    .int()
    .min(1)
    .max(LIMITS.rememberCount)
    .optional()
    .describe('How many grants are remembered, and as many void requests. Default 2000000.'),
  rewardTimeout: duration
    .optional()
    .describe('How long the pacer waits for a reward. Default rememberFor if stated, or 1h.'),
  onMissingReward: z.enum(['zero', 'ignore']).optional().describe('What is learned if no reward comes. Default zero.'),
  columns: z
    .object({ context: names.optional().describe('Further columns to keep as context.') })
    .catchall(z.string())
    .optional()
    .describe("A log's own headers, such as { reward: pctr }."),
  format: format.optional().describe('How to read a log or a plan file whose own values do not show it.'),
  labels: z.record(name, labelText).optional().describe('Texts by which to find and group campaigns.'),
  rollover: z
    .union([z.string(), z.number()], 'must be none, all or a share, such as 25%')
    .optional()
    .describe('How much of a budget that is left goes to the next period: none, all, or a share such as 25%.'),
  caps: z.record(name, cap).optional().describe('Further limits that a grant must fit, by name.'),
  fallback: label.optional().describe('The action that is granted in place of void, while it fits.'),
  learnFrom: names.optional().describe('The context names that rewards and costs are learned from.'),
  auction: z
    .enum(['second-price', 'first-price'])
    .optional()
    .describe('What a win pays: the price to beat, or its bid. Default second-price.'),
  alertAt: z
    .union(
      [share, z.array(share).max(LIMITS.alertShares)],
      `must be up to ${LIMITS.alertShares} shares, such as [80%, 95%]`,
    )
    .optional()
    .describe("Raise an alert when spend reaches each of these shares of a budget, or of a cap's key."),
  slack: share.optional().describe('How far spend may stray from the plan to earn more, as a share of the budget.'),
  targets: z
    .strictObject({ costPerReward: costPerReward.optional(), meanReward: meanReward.optional() })
    .optional()
    .describe('What to reach by the end of each period.'),
  minimize: name.optional().describe('The resource to spend the least of, in place of earning the most.'),
});

export const CANNOT_BE_REVISED = 'cannot be revised; open a new campaign to change it';

/** The keys of a file that a revision lacks are known all the same, so that none is taken for a misspelling of another. */
function revising<Shape extends z.ZodRawShape>(whole: z.ZodObject, shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const fixed = Object.keys(whole.shape).map((key) => [key, z.never(CANNOT_BE_REVISED).optional()]);
  return z.strictObject({ ...shape, ...(Object.fromEntries(fixed) as object), ...shape });
}

export const revisionShape = revising(campaignShape, {
  resources: z.record(name, resource.partial()).optional(),
  horizon: revising(
    horizon,
    horizon.pick({ rounds: true, start: true, end: true, expectedRounds: true }).shape,
  ).optional(),
  ...campaignShape.pick({
    plan: true,
    maxAhead: true,
    actions: true,
    outcomeTimeout: true,
    onTimeout: true,
    rememberFor: true,
    rememberCount: true,
    rewardTimeout: true,
    onMissingReward: true,
    alertAt: true,
  }).shape,
  caps: z.record(name, cap.partial().nullable()).optional(),
  labels: z.record(name, labelText.nullable()).optional(),
  fallback: label.nullable().optional(),
  learnFrom: names.nullish(),
  slack: share.nullish(),
  targets: z
    .strictObject({ costPerReward: z.record(name, amount.nullable()).nullish(), meanReward: meanReward.nullish() })
    .nullish(),
  minimize: name.nullish(),
  thisPeriodOnly: z.boolean().optional(),
});

export type CampaignDocument = z.infer<typeof campaignShape>;
export type Revision = z.infer<typeof revisionShape>;
export type PlanDocument = NonNullable<CampaignDocument['plan']>;
export type OverrideDocument = z.infer<typeof overrideShape>;
export type CapDocument = NonNullable<CampaignDocument['caps']>[string];
