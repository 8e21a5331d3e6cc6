/** `paceline plan fit | check`. */
import type { Command } from 'commander';
import { setOption, skipOption, wholeNumber } from '../flags.ts';
import type { CheckOptions } from '../actions/plan-check.ts';
import type { FitOptions } from '../actions/plan-fit.ts';

export function register(program: Command): void {
  const plan = program.command('plan').description('make a spending plan from a past log, or examine one');
  plan
    .command('fit')
    .description('write a plan file that spends where a past log earned the most')
    .argument('<log>', 'a past option log, or - for standard input')
    .requiredOption('--campaign <file>', 'the campaign to plan')
    .requiredOption('--out <file>', 'the plan file to write')
    .option('--slots <n>', "this many equal slots, in place of the campaign's", wholeNumber('--slots', 1, 10_000))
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
