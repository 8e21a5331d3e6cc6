/** Today's campaign file and revision. Their descriptions become the JSON Schema's. */
import { LATEST_VERSION } from '@paceline/schemas';
import * as z from 'zod';
import { LIMITS } from './limits.ts';
import * as v1 from './v1/shapes.ts';

const { name, label, amount, rounds } = v1.parts;
const names = z.union([name, z.array(name)], 'must be a name, or a list of names');

const plan = z
  .union(
    [z.literal('even'), z.literal('learned'), v1.parts.planTable],
    'must be even or learned, or have weights, hours or file',
  )
  .describe('How the budget is spread over the horizon, or over each period.');
const resource = v1.parts.resource.extend({
  pace: z.boolean().optional().describe('False makes it only a ceiling, with no price and no plan.'),
});
const action = v1.parts.action.extend({
  retired: z.boolean().optional().describe('A retired action is never granted.'),
});
const actions = z
  .union([z.array(label), z.record(name, action.nullable())], 'must be a list of names, or a map from name to limits')
  .describe('What can be done. Needed with full or bandit feedback.');
const horizon = v1.parts.horizon.extend({
  every: z
    .union([z.enum(['day', 'week', 'month']), rounds], 'must be day, week, month or a number of rounds')
    .optional()
    .describe('The budgets renew this often.'),
});
const cap = z.strictObject({
  max: amount.describe('The most for each key in each window.'),
  overrides: z.record(z.string(), z.unknown()).optional().describe('Keys with a max of their own, nested as in `by`.'),
  resource: name.optional().describe('What is counted. With none, grants are.'),
  by: names.optional().describe('Context names, or action. Each combination of their values is a key.'),
  per: z.string().optional().describe('hour, day, week, month, a duration or ever. Default the period or the horizon.'),
  actions: z.array(label).min(1).optional().describe('The actions that count. Default all.'),
  pace: z.boolean().optional().describe('True gives each key a price, so that its amount lasts its window.'),
});
const share = z.string();
const labelText = z.union(
  [z.string().max(LIMITS.nameLength), z.number()],
  `must be a text of at most ${LIMITS.nameLength} characters`,
);

export const campaignShape = v1.campaignShape.extend({
  feedback: z.enum(['upfront', 'full', 'bandit', 'auction', 'estimated']).describe('What the learners get to see.'),
  resources: z.record(name, resource).describe('The budgets, by name.'),
  actions: actions.optional(),
  horizon: horizon.describe('Either rounds, or start, end and expectedRounds. With every, the end is optional.'),
  plan: plan.optional(),
  rules: z
    .int()
    .min(1)
    .max(LATEST_VERSION, `is newer than this release knows (${LATEST_VERSION}): upgrade Paceline`)
    .optional()
    .describe('The version of the rules. Default 2, or 1 on topics that are not upgraded.'),
  columns: z
    .object({ context: names.optional().describe('Further columns to keep as context.') })
    .catchall(z.string())
    .optional()
    .describe("A log's own headers, such as { reward: pctr }."),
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
});

export const revisionShape = v1.revisionShape.extend({
  ...campaignShape.pick({
    plan: true,
    actions: true,
    outcomeTimeout: true,
    rememberFor: true,
    onMissingReward: true,
    alertAt: true,
  }).shape,
  resources: z.record(name, resource.pick({ budget: true, plan: true, maxCost: true }).partial()).optional(),
  caps: z.record(name, cap.partial().nullable()).optional(),
  labels: z.record(name, labelText.nullable()).optional(),
  fallback: label.nullable().optional(),
  thisPeriodOnly: z.boolean().optional(),
});

/** The objects that a shape may be, through its optional, nullable and alternative forms. */
function formsOf(shape: z.core.$ZodType): z.core.$ZodType[] {
  if (shape instanceof z.ZodOptional || shape instanceof z.ZodNullable) return formsOf(shape.unwrap());
  return shape instanceof z.ZodUnion ? shape.options.flatMap(formsOf) : [shape];
}

/** The keys that an object at this path may have. */
export function keysAt(shape: z.core.$ZodType, path: readonly (string | number)[]): string[] {
  return formsOf(shape).flatMap((form) => {
    if (form instanceof z.ZodArray) return typeof path[0] === 'number' ? keysAt(form.element, path.slice(1)) : [];
    if (form instanceof z.ZodRecord) return path.length > 0 ? keysAt(form.valueType, path.slice(1)) : [];
    if (!(form instanceof z.ZodObject)) return [];
    if (path.length > 0) return keysAt(form.shape[path[0]!] as z.core.$ZodType, path.slice(1));
    return Object.keys(form.shape).filter((key) => key !== '$schema');
  });
}
