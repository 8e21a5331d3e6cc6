/** `paceline plan fit | check`. */
import { type Command, InvalidArgumentError } from 'commander';
import { setOption, skipOption, wholeNumber } from '../flags.ts';
import type { CheckOptions } from '../actions/plan-check.ts';
import type { FitOptions } from '../actions/plan-fit.ts';

function isDate(text: string): boolean {
  return new Date(`${text}T00:00Z`).toJSON()?.slice(0, 10) === text;
}

function dateRanges(text: string, earlier: [string, string][] = []): [string, string][] {
  const ranges = text.split(',').map((range): [string, string] => {
    const [first = '', last = first, ...more] = range.trim().split('..');
    if (isDate(first) && isDate(last) && first <= last && more.length === 0) return [first, last];
    throw new InvalidArgumentError('Give dates such as 2026-03-07, or ranges such as 2026-12-24..2026-12-26.');
  });
  return [...earlier, ...ranges];
}

export function register(program: Command): void {
  const plan = program.command('plan').description('make a spending plan from a past log, or examine one');
  plan
    .command('fit')
    .description('write a plan file that spends where a past log earned the most')
    .argument('<log>', 'a past option log, or - for standard input')
    .requiredOption('--campaign <file>', 'the campaign to plan')
    .requiredOption('--out <file>', 'the plan file to write')
    .option('--slots <n>', "this many equal slots, in place of the campaign's", wholeNumber('--slots', 1, 10_000))
    .option('--exclude <dates>', 'local dates to leave out, such as 2026-03-07,2026-12-24..2026-12-26', dateRanges)
    .addOption(setOption())
    .addOption(skipOption())
    .option('--force', 'replace the plan file if it exists')
    .option('--json', 'print one JSON document')
    .action(async (log: string, options: FitOptions) => (await import('../actions/plan-fit.ts')).fit(log, options));
  plan
    .command('check')
    .description("say what a campaign's plan implies, before launch")
    .requiredOption('--campaign <file>', 'the campaign to examine')
    .addOption(setOption())
    .option('--json', 'print one JSON document')
    .action(async (options: CheckOptions) => (await import('../actions/plan-check.ts')).check(options));
}
