/** What the paper's theory says of a campaign: its thin slots, the variant that they call for, and the regret bound. */
import { type PaperConstants, type Theory, theoryOf } from '@paceline/learners';
import { counted, figure } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { percent, whereAre } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

export function thinSlots(
  { horizon, preset }: Settings,
  { thinSlots: slots, thinBelow, rho }: PaperConstants,
): Finding {
  const bar = `${percent(thinBelow / rho)} of an even plan`;
  if (slots.length === 0) return note('thin', `No slot is thin: each has more than ${bar}.`);
  const found = `${counted(slots.length, 'slot')} ${slots.length === 1 ? 'is' : 'are'} thin, with at most ${bar}: ${whereAre(horizon, slots)}.`;
  return preset === 'paper'
    ? warning('thin', found)
    : note('thin', `${found} That does not hinder the ${preset} preset.`);
}

export function variant(settings: Settings, constants: PaperConstants): Finding {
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

function boundIn({ maxReward, horizon }: Settings, { bound, against, confidence, vacuous, note: why }: Theory): string {
  if (bound === null) return `there is no regret bound: ${why}`;
  const most = `no run can earn over ${figure(maxReward * horizon.rounds)}`;
  const claim = `regret against ${against} is at most ${figure(bound)} with probability ${percent(confidence!)}`;
  return `${claim}, ${vacuous ? `which says nothing, since ${most}` : `and ${most}`}`;
}

export function bounds(settings: Settings, asPaper: Settings): Finding {
  const own = `As it is set, ${boundIn(settings, theoryOf(settings))}.`;
  const paper = theoryOf(asPaper);
  const other = settings.preset !== 'paper' && paper.bound !== null;
  return note('bound', other ? `${own} Under the paper preset, ${boundIn(asPaper, paper)}.` : own);
}
