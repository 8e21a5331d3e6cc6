/** What a campaign's settings imply, in plain words. */
import { lengthOf, type Plan, planOf, traitsOf } from '@paceline/campaign';
import { mostOpenHolds } from '@paceline/engine';
import { paperConstants, type PaperConstants, type Theory, theoryOf } from '@paceline/learners';
import { counted, figure } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { amountOf, percent, stretch, whereAre } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';
import { capFindings, periodFindings } from './limit-findings.ts';
import { rewardFindings } from './reward-findings.ts';
import { targetFindings } from './target-findings.ts';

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

function overview(settings: Settings, plan: Plan): Finding[] {
  const { horizon, resources } = settings;
  const whole = stretch(horizon, horizon.edges[0]!, horizon.edges.at(-1)!);
  const clock =
    horizon.timeZone === null ? '' : ` (${horizon.timeZone}), with ${counted(horizon.rounds, 'round')} expected`;
  return [
    note('plan', `${counted(horizon.edges.length - 1, 'slot')} over ${whole}${clock}.`),
    ...resources.map((resource, i) => {
      if (!resource.pace)
        return note('plan', `${amountOf(resource, resource.budget)} is a ceiling, with no plan and no price.`);
      const amounts = plan.amounts[i]!.filter((_, slot) => !plan.closed[i]![slot]);
      if (amounts.length === 0) return note('plan', `The first period has no open slot for ${resource.name}.`);
      const [least, most] = [Math.min(...amounts), Math.max(...amounts)].map((units) => amountOf(resource, units));
      const range = least === most ? least : `from ${least} to ${most}`;
      return note('plan', `Of ${amountOf(resource, resource.budget)}, an open slot gets ${range}.`);
    }),
  ];
}

function closedSlots({ horizon, resources, preset }: Settings, plan: Plan): Finding[] {
  const effect =
    preset === 'paper' ? 'The paper preset may still spend there.' : 'Nothing that costs it is granted there.';
  const findings = resources.flatMap(({ name }, i) => {
    const slots = plan.closed[i]!.flatMap((closed, slot) => (closed ? [slot] : []));
    if (slots.length === 0) return [];
    const message = `${name} is closed in ${counted(slots.length, 'slot')}: ${whereAre(horizon, slots)}. ${effect}`;
    return [(preset === 'paper' ? warning : note)('closed', message)];
  });
  return findings.length > 0 ? findings : [note('closed', 'No slot is closed.')];
}

function thinSlots({ horizon, preset }: Settings, { thinSlots: slots, thinBelow, rho }: PaperConstants): Finding {
  const bar = `${percent(thinBelow / rho)} of an even plan`;
  if (slots.length === 0) return note('thin', `No slot is thin: each has more than ${bar}.`);
  const found = `${counted(slots.length, 'slot')} ${slots.length === 1 ? 'is' : 'are'} thin, with at most ${bar}: ${whereAre(horizon, slots)}.`;
  return preset === 'paper'
    ? warning('thin', found)
    : note('thin', `${found} That does not hinder the ${preset} preset.`);
}

function variant(settings: Settings, constants: PaperConstants): Finding {
  const effects = {
    standard: 'follows the plan as it is',
    'skip-thin': `plays void in the ${counted(constants.thinRounds, 'thin round')}`,
    meta: `aims at only ${percent(constants.planShare)} of the plan, and its regret grows as T^¾ instead of √T`,
  };
  const runs = `The paper preset ${settings.preset === 'paper' ? 'runs' : 'would run'} its ${constants.variant} variant`;
  const rhoMin = `ρ_min, the leanest round's plan as a share of the most that a round may cost, is taken as ${figure(constants.rhoMin)}`;
  return note(
    'variant',
    `${runs}, which ${effects[constants.variant]}. ${rhoMin}; the smaller it is, the slower that preset learns.`,
  );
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

function boundIn({ maxReward, horizon }: Settings, { bound, against, confidence, vacuous, note: why }: Theory): string {
  if (bound === null) return `there is no regret bound: ${why}`;
  const most = `no run can earn over ${figure(maxReward * horizon.rounds)}`;
  const claim = `regret against ${against} is at most ${figure(bound)} with probability ${percent(confidence!)}`;
  return `${claim}, ${vacuous ? `which says nothing, since ${most}` : `and ${most}`}`;
}

function bounds(settings: Settings, asPaper: Settings): Finding {
  const own = `As it is set, ${boundIn(settings, theoryOf(settings))}.`;
  const paper = theoryOf(asPaper);
  const other = settings.preset !== 'paper' && paper.bound !== null;
  return note('bound', other ? `${own} Under the paper preset, ${boundIn(asPaper, paper)}.` : own);
}

/** `asPaper` is the same campaign under the paper preset. */
export function findingsOf(settings: Settings, asPaper: Settings): Finding[] {
  const plan = planOf(settings);
  const constants = paperConstants(settings);
  const stranded = settings.resources.flatMap((_, i) => unspendable(settings, plan, i));
  return [
    ...overview(settings, plan),
    ...periodFindings(settings),
    ...capFindings(settings),
    ...targetFindings(settings, plan),
    ...closedSlots(settings, plan),
    thinSlots(settings, constants),
    variant(settings, constants),
    ...(stranded.length > 0 ? stranded : [note('spendable', 'No slot is planned more than its rounds could cost.')]),
    ...(traitsOf(settings).holds
      ? [...settings.resources.flatMap((_, i) => holds(settings, i)), holdLimit(settings)]
      : [note('holds', 'Costs are known upfront, so nothing is held.')]),
    ...rewardFindings(settings),
    bounds(settings, asPaper),
  ];
}
