/** Refuses changes to a scenario's campaign under which its own rounds would be rejected, or its means untrue. */
import { endOf, isTimed, needsContext, resolveSettings, unitsPerWhole } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { scenarioCampaign, type Simulation } from './catalogue.ts';

/** A campaign key, and what the scenario needs of it. */
type Misfit = [key: string, need: string];

/** By key, the values that a change may raise but not lower. */
function limitsOf({ maxReward, resources, actions }: Settings): Map<string, number> {
  const limits = new Map([['maxReward', maxReward]]);
  resources.forEach(({ name, decimals, maxCost }, index) => {
    limits.set(`resources.${name}.decimals`, decimals);
    limits.set(`resources.${name}.maxCost`, maxCost / unitsPerWhole(decimals));
    for (const action of actions) {
      limits.set(`actions.${action.name}.maxCost.${name}`, action.maxCost[index]! / unitsPerWhole(decimals));
    }
  });
  return limits;
}

function actionsOf({ actions }: Settings): string {
  return actions
    .map(({ name }) => name)
    .sort()
    .join(', ');
}

function* misfits(own: Settings, changed: Settings): Generator<Misfit> {
  const { rounds } = own.horizon;
  const overRounds = changed.horizon.timeZone === null;
  const length = overRounds ? endOf(changed) : changed.horizon.rounds;
  if (length !== rounds && length < Infinity) yield ['horizon', `${rounds} rounds; change that with --rounds`];
  if (changed.caps.some(needsContext)) yield ['caps', 'keys by action or none, since it has no context'];
  if (overRounds && changed.caps.some(isTimed)) yield ['caps', 'a clock horizon for windows of time'];
  if (changed.actions.length > 0 && actionsOf(changed) !== actionsOf(own))
    yield ['actions', `exactly ${actionsOf(own)}`];
  const limits = limitsOf(changed);
  for (const [key, least] of limitsOf(own)) if ((limits.get(key) ?? least) < least) yield [key, `at least ${least}`];
  for (const { name } of own.resources) if (!limits.has(`resources.${name}.maxCost`)) yield ['resources', name];
}

export function checkFit(simulation: Simulation, changed: Settings): void {
  const [misfit] = misfits(resolveSettings(scenarioCampaign(simulation)), changed);
  if (misfit) throw new InputError(`${misfit[0]}: the ${simulation.scenario} scenario needs ${misfit[1]}`);
}
