/** An evaluation in words, which its page uses too. */
import { targetName } from '@paceline/campaign';
import { counted, figure } from '@paceline/messages';
import { aimsText, aligned, percent, targetCell } from '../wording.ts';
import type { Estimate, Evaluation } from './evaluate.ts';
import { earnedBy } from './model.ts';

const KINDS = { whole: 'with every option', 'chosen actions': 'of chosen actions', bids: 'of bids' };

export interface Line {
  label: string;
  /** Null for the earlier policy. */
  budgetFactor: number | null;
  value: number | null;
  reward: string;
  interval: string;
  spent: string;
  /** One for each of the account's `targets`. */
  targets: string[];
}

export interface Account {
  terms: string;
  headline: string;
  /** The names of the campaign's targets. */
  targets: string[];
  /** The earlier policy, and then Paceline by rising budget. */
  lines: Line[];
}

type Figures = Pick<Estimate, 'reward' | 'spent' | 'targets'> &
  Partial<Pick<Estimate, 'low' | 'high'>> &
  Pick<Line, 'budgetFactor'>;

function spentText(spent: Estimate['spent']): string {
  const amounts = Object.entries(spent ?? {}).map(([name, amount]) => `${figure(Number(amount))} ${name}`);
  return amounts.join(', ');
}

function intervalText({ low = null, high = null }: Figures): string {
  if (low === null || high === null) return '';
  return low === high ? 'exact' : `${figure(low)} to ${figure(high)}`;
}

function lineOf(label: string, figures: Figures, names: string[]): Line {
  const { budgetFactor, reward: value, spent } = figures;
  const reward = value === null ? 'unknown' : figure(value);
  const targets = names.map((_, at) => targetCell(figures.targets?.[at]));
  return { label, budgetFactor, value, reward, interval: intervalText(figures), spent: spentText(spent), targets };
}

/** It calls Paceline better or worse only where the intervals do not meet. */
function headlineOf({ actual, estimates }: Evaluation): string {
  const own = estimates.find(({ budgetFactor }) => budgetFactor === 1) ?? estimates[0]!;
  const budget = own.budgetFactor === 1 ? 'its budget' : `${percent(own.budgetFactor)} of its budget`;
  if (own.reward === null) return `The log cannot tell what Paceline would have earned with ${budget}.`;
  const ours = `With ${budget}, Paceline would have earned ${own.low === own.high ? '' : 'about '}${figure(own.reward)} for ${spentText(own.spent)}.`;
  const past = earnedBy(actual);
  if (!past) return ours;
  const theirs = `the ${actual.estimate ? 'estimated ' : ''}${figure(past.reward)} that the earlier policy earned for ${spentText(actual.spent)}`;
  if (own.low! <= past.high && past.low <= own.high!)
    return `${ours} ${own.low === own.high ? 'That is the same as' : 'The log cannot tell that from'} ${theirs}.`;
  const by = past.reward > 0 ? `${percent(Number(Math.abs(own.reward / past.reward - 1).toPrecision(2)))} ` : '';
  return `${ours} That is ${by}${own.reward > past.reward ? 'more' : 'less'} than ${theirs}.`;
}

export function accountOf(evaluation: Evaluation): Account {
  const { actual, estimates, rounds, log, method } = evaluation;
  const earned = earnedBy(actual)?.reward ?? null;
  const aims = estimates.find(({ targets }) => targets)?.targets ?? actual.targets ?? [];
  const targets = aims.map(targetName);
  const earlier = lineOf(
    'The earlier policy',
    {
      ...actual.estimate,
      budgetFactor: null,
      reward: earned,
      spent: actual.spent,
      targets: actual.targets,
    },
    targets,
  );
  const ours = estimates
    .toSorted((a, b) => a.budgetFactor - b.budgetFactor)
    .map((each) => lineOf(`Paceline, ${percent(each.budgetFactor)} of the budget`, each, targets));
  return {
    terms: `${counted(rounds, 'round')} ${KINDS[log]}. Method: ${method}.${aims.length > 0 ? ` ${aimsText(aims)}` : ''}`,
    targets,
    headline: headlineOf(evaluation),
    lines: [earlier, ...ours],
  };
}

export function describeEvaluation(evaluation: Evaluation): string {
  const { terms, headline, targets, lines } = accountOf(evaluation);
  const rows = lines.map((line) => [line.label, line.reward, line.interval, ...line.targets, line.spent]);
  return [
    `${evaluation.campaign}: ${terms}`,
    headline,
    aligned([['', 'reward', '95% interval', ...targets, 'spent'], ...rows]).join('\n'),
    ...evaluation.cautions.map((caution) => `Caution: ${caution}`),
  ].join('\n\n');
}
