/** A campaign's commands, each with values at the edges of what is legal. */
import { formatUnits, LIMITS } from '@paceline/campaign';
import { type Command, command, commandCodec } from '@paceline/schemas';
import type { Random } from '../../support/random.ts';
import { budgetOf, type Extreme, longName, range, YEAR } from './campaigns.ts';

const NOTE = '€'.repeat(LIMITS.noteLength);

/** Drops options until the command has a legal size. */
function fitted(each: Command): Command {
  const excess = commandCodec.encode(each).length / LIMITS.commandBytes;
  if (excess <= 1) return each;
  return fitted({ ...each, options: each.options!.slice(0, Math.floor(each.options!.length / excess)) });
}

/** `wasGranted` says whether the last request was, since only then is an outcome due. */
export function* extremeCommands(
  random: Random,
  campaign: Extreme,
  rounds: number,
  wasGranted: () => boolean,
): Iterable<Command> {
  const { document, feedback, maxReward, resources, actions, keyNames, learnFrom } = campaign;
  const name = random.pick(['c', longName('c')]);
  const idOf = random.pick([(id: string) => id, longName]);
  let time = YEAR.start;
  const make = (type: Command['type'], id: string, fields: Partial<Command> = {}): Command =>
    fitted(command(type, name, { id: idOf(id), time, ...fields }));
  const control = (type: Command['type'], id: string, fields: Partial<Command> = {}): Command =>
    make(type, id, { actor: NOTE, note: NOTE, ...fields });

  // A learner scales itself by what it has seen, so a campaign keeps to a few magnitudes, and changes them halfway.
  const magnitudes = (): number[] =>
    range(1 + random.below(3)).map(() => random.pick([0, Number.MIN_VALUE, 1e-308, 1e-160, maxReward / 3, maxReward]));
  let rewards = magnitudes();
  const reward = (): number => random.pick(rewards);
  const amounts = (unitsOf: (maxCost: number) => number): Record<string, string> =>
    Object.fromEntries(resources.map((each) => [each.name, formatUnits(unitsOf(each.maxCost), each.decimals)]));
  const cost = () => amounts((most) => random.pick([0, 1, Math.ceil(most / 2), most]));
  function options(): Command['options'] {
    const costs = range(3).map(cost);
    return actions.map((action) => ({ action, reward: reward(), cost: random.pick(costs), mean: null }));
  }

  const keyValue = () => random.pick(['', -Number.MIN_VALUE, '\0'.repeat(LIMITS.nameLength)]);
  const learnedValue = () => random.pick([0, 1, Number.MIN_VALUE, Number.MAX_VALUE, -Number.MAX_VALUE, '', 'text']);
  function context() {
    const values = [
      ...keyNames.map((each) => [each, keyValue()]),
      ...learnFrom.filter(() => random.chance(0.8)).map((each) => [each, learnedValue()]),
    ];
    return values.length > 0 ? Object.fromEntries(values) : null;
  }

  function request(): Partial<Command> {
    if (feedback === 'upfront' || feedback === 'estimated') return { options: options() };
    return { maxCost: random.chance(0.1) ? cost() : null, reward: feedback === 'auction' ? reward() : null };
  }

  function outcome(): Partial<Command> {
    if (feedback === 'full') return { options: options() };
    const paid = random.chance(0.02) ? amounts(() => LIMITS.units) : cost();
    if (feedback === 'auction') return random.pick([{ cost: paid }, { won: false }]);
    return {
      cost: paid,
      reward: random.chance(0.7) ? reward() : null,
      taken: random.chance(0.2) ? random.pick(actions) : null,
    };
  }

  function* disturbance(id: string): Iterable<Command> {
    const resource = random.pick(resources);
    const kind = random.below(4);
    if (kind === 0) {
      const settings = JSON.stringify({ resources: { [resource.name]: { budget: budgetOf(random, resource) } } });
      yield control('revise', id, { settings });
    } else if (kind === 1) {
      const units = random.pick([1, -1, LIMITS.units, -LIMITS.units]);
      yield control('adjust', id, { cost: { [resource.name]: formatUnits(units, resource.decimals) } });
    } else if (kind === 2) {
      yield* [control('pause', id), control('resume', `${id}+`)];
    } else {
      time += random.pick([1, 3_600_000, (YEAR.end - YEAR.start) / 3]);
      yield make('tick', id);
    }
  }

  yield control('open', 'open', { settings: JSON.stringify({ id: name, ...document }) });
  for (const round of range(rounds)) {
    if (round === rounds >> 1) rewards = magnitudes();
    time += random.pick([0, 1, 1000]);
    yield make('request', `r${round}`, { ...request(), context: context() });
    const isDue = feedback === 'full' || (feedback !== 'upfront' && wasGranted());
    if (isDue && random.chance(0.8)) yield make('outcome', `r${round}`, outcome());
    if (random.chance(0.08)) yield* disturbance(`c${round}`);
  }
  yield control('close', 'close');
  time += LIMITS.timeJumpMs;
  yield make('tick', 'last');
}
