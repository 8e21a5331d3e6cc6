/** The model of a log that has every option of every round, and so only one world. */
import { VOID } from '@paceline/campaign';
import { figure, InputError, quote } from '@paceline/messages';
import type { Option } from '@paceline/schemas';
import type { History } from './history.ts';
import { Doubts, type Model, type World } from './model.ts';

function markedIn({ chosen }: History, round: number, options: Option[]): Option | undefined {
  const name = chosen.at(round);
  if (name === undefined || name === VOID) return undefined;
  const option =
    options.find(({ action }) => action === name) ??
    options.find(({ action }) => action.toLowerCase() === name.toLowerCase());
  if (option) return option;
  throw new InputError(
    `round ${figure(round + 1)} of the log has ${quote(name)} as chosen, and no such option; add its row`,
  );
}

export function wholeModel(history: History, marksChosen: boolean): Model {
  const optionsAt = (round: number): Option[] => history.offers.options(round);
  const make = (): World => ({ doubts: new Doubts(), before: optionsAt, after: optionsAt });
  const unmarked =
    'The log does not say what was chosen, so what was really earned is unknown. A column "chosen" would say.';
  return {
    log: 'whole',
    method: 'a replay of the whole log',
    actual: marksChosen
      ? history.totals((round, options) => markedIn(history, round, options))
      : { reward: null, spent: null },
    cautions: marksChosen ? [] : [unmarked],
    worlds: { make, isExact: true, blindSpot: '' },
  };
}
