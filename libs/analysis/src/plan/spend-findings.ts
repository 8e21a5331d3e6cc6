/** What keeps a budget from being spent: slots with too few rounds, a large `maxCost`, and holds. */
import { lengthOf, type Plan, traitsOf } from '@paceline/campaign';
import { mostOpenHolds } from '@paceline/engine';
import { counted, figure } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { amountOf, percent, whereAre } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

/** Holds that can take more than this share of a budget get in the way before its end. */
const HOLDS_WORRY = 0.05;

/** Over a clock, the expected rounds are spread evenly in time. */
function roundsIn({ horizon }: Settings, slot: number): number {
  return (horizon.rounds * (horizon.edges[slot + 1]! - horizon.edges[slot]!)) / lengthOf(horizon);
}

/** The most that any action may cost of a resource. */
function mostCostOf({ actions, resources }: Settings, resource: number): number {
  if (actions.length === 0) return resources[resource]!.maxCost;
  return Math.max(...actions.map(({ maxCost }) => maxCost[resource]!));
}

function unspendable(settings: Settings, plan: Plan, i: number): Finding[] {
  const { horizon, preset, maxAhead } = settings;
  const resource = settings.resources[i]!;
  const { name, budget, maxCost } = resource;
  if (budget === 0)
    return [warning('spendable', `The budget of ${name} is zero, so nothing that costs it is granted.`)];
  const mostCost = mostCostOf(settings, i);
  const excess = plan.amounts[i]!.map((amount, slot) =>
    Math.max(0, resource.pace ? amount * (1 - 1e-9) - mostCost * roundsIn(settings, slot) : 0),
  );
  const slots = excess.flatMap((units, slot) => (units > 0 ? [slot] : []));
  const total = excess.reduce((sum, units) => sum + units, 0);
  const findings: string[] = [];
  if (slots.length > 0) {
    const assuming = horizon.timeZone === null ? '' : ', if the expected rounds come evenly';
    findings.push(
      `${amountOf(resource, total)} (${percent(total / budget)} of the budget) cannot be spent where it is planned, even at ${amountOf(resource, mostCost)} in every round${assuming}: ${whereAre(horizon, slots)}.`,
    );
  }
  if (preset === 'paper' && maxCost > 0.01 * budget) {
    findings.push(
      `The paper preset stops once less than ${amountOf(resource, maxCost)} is left, which can strand ${percent(Math.min(1, maxCost / budget))} of the budget.`,
    );
  } else if (!traitsOf(settings).bids && mostCost > budget) {
    findings.push(
      `One round may cost ${amountOf(resource, mostCost)}, which is more than the whole budget, so the most expensive actions are never granted.`,
    );
  }
  if (resource.pace && maxAhead !== null && maxAhead * budget < mostCost) {
    findings.push(
      `maxAhead allows ${amountOf(resource, maxAhead * budget)}, less than one round may cost, so the most expensive actions wait until spend is behind the plan.`,
    );
  }
  return findings.map((message) => warning('spendable', message));
}

function holds(settings: Settings, i: number): Finding[] {
  const { horizon, outcomeTimeoutMs, onTimeout } = settings;
  const resource = settings.resources[i]!;
  const mostCost = mostCostOf(settings, i);
  if (mostCost === 0 || resource.budget === 0) return [];
  const filling = Math.ceil(resource.budget / mostCost);
  const each = `A grant holds up to ${amountOf(resource, mostCost)} until its cost comes, so ${counted(filling, 'open hold')} could tie up the whole budget.`;
  if (horizon.timeZone === null) return [(filling < 1 / HOLDS_WORRY ? warning : note)('holds', each)];
  const open = Math.min(
    mostOpenHolds(settings),
    Math.ceil(horizon.rounds * Math.min(1, outcomeTimeoutMs / lengthOf(horizon))),
  );
  const share = Math.min(1, (open * mostCost) / resource.budget);
  const worst = `If outcomes stop coming, the requests of one outcomeTimeout could hold ${percent(share)} of it, and each hold is then ${onTimeout === 'charge' ? 'charged in full' : 'released'}.`;
  if (share <= HOLDS_WORRY) return [note('holds', `${each} ${worst}`)];
  const remedy =
    'Prompt outcomes or a lower maxCost lessen that. Keep outcomeTimeout above the time that costs take to come.';
  return [warning('holds', `${each} ${worst} ${remedy}`)];
}

function holdLimit(settings: Settings): Finding {
  const { horizon, outcomeTimeoutMs } = settings;
  const most = mostOpenHolds(settings);
  const rate = figure((1000 * most) / outcomeTimeoutMs);
  const limit = `At most ${counted(most, 'hold')} may be open, which is ${rate} grants a second if each waits for its timeout.`;
  const expected = horizon.timeZone === null ? 0 : horizon.rounds / lengthOf(horizon);
  if (expected * outcomeTimeoutMs <= most) return note('holds', limit);
  const remedy = 'Report every outcome, lost auctions too, or split the campaign.';
  return warning('holds', `${limit} Requests are expected at ${figure(1000 * expected)} a second. ${remedy}`);
}

export function spendFindings(settings: Settings, plan: Plan): Finding[] {
  const stranded = settings.resources.flatMap((_, i) => unspendable(settings, plan, i));
  return [
    ...(stranded.length > 0 ? stranded : [note('spendable', 'No slot is planned more than its rounds could cost.')]),
    ...(traitsOf(settings).holds
      ? [...settings.resources.flatMap((_, i) => holds(settings, i)), holdLimit(settings)]
      : [note('holds', 'Costs are known upfront, so nothing is held.')]),
  ];
}
