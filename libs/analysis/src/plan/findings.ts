/** What a campaign's settings imply, in plain words. */
import { type Plan, planOf } from '@paceline/campaign';
import { paperConstants } from '@paceline/learners';
import { counted } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { amountOf, stretch, whereAre } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';
import { flightFindings } from './flight-findings.ts';
import { capFindings, periodFindings } from './limit-findings.ts';
import { bounds, thinSlots, variant } from './paper-findings.ts';
import { rewardFindings } from './reward-findings.ts';
import { spendFindings } from './spend-findings.ts';
import { targetFindings } from './target-findings.ts';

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

/** `asPaper` is the same campaign under the paper preset. */
export function findingsOf(settings: Settings, asPaper: Settings): Finding[] {
  const plan = planOf(settings);
  const constants = paperConstants(settings);
  return [
    ...overview(settings, plan),
    ...periodFindings(settings),
    ...capFindings(settings),
    ...targetFindings(settings),
    ...flightFindings(settings, plan),
    ...closedSlots(settings, plan),
    thinSlots(settings, constants),
    variant(settings, constants),
    ...spendFindings(settings, plan),
    ...rewardFindings(settings),
    bounds(settings, asPaper),
  ];
}
