/** `paceline evaluate`: what Paceline would have earned on a log that an earlier policy left. */
import { type Command, InvalidArgumentError } from 'commander';
import type { EvaluateFlags } from '../actions/evaluate.ts';
import { setOption, skipOption } from '../flags.ts';

const MOST_BUDGETS = 20;

function factors(text: string): number[] {
  const found = text.split(',').map((part) => Number(part.replace(/%\s*$/, 'e-2')));
  if (found.length <= MOST_BUDGETS && found.every((factor) => factor > 0 && factor < Infinity))
    return [...new Set(found)];
  throw new InvalidArgumentError(
    `Give up to ${MOST_BUDGETS} multiples of the budget, each above 0, such as 0.8,1,1.2.`,
  );
}

export function register(program: Command): void {
  program
    .command('evaluate')
    .description('estimate what Paceline would have earned, from what an earlier policy logged')
    .argument('<log>', 'a log of chosen actions, of bids or of every option; - reads standard input')
    .requiredOption('--campaign <file>', 'the campaign file')
    .option(
      '--budgets <factors>',
      'multiples of the budget to try, such as 0.8,1,1.2 (default: 1, or 1,0.5,1.5 with --out)',
      factors,
    )
    .option('--out <file>', 'also write the answer as a web page')
    .option('--force', 'replace the page if it exists')
    .addOption(setOption())
    .addOption(skipOption())
    .option('--json', 'print one JSON document')
    .action(async (log: string, flags: EvaluateFlags) =>
      (await import('../actions/evaluate.ts')).evaluateLog(log, flags),
    );
}
