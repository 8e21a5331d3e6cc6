/** `paceline compare`: the presets beside the standard pacers, on one log. */
import { type Command, InvalidArgumentError } from 'commander';
import type { CompareOptions } from '../actions/compare.ts';
import { setOption, skipOption } from '../flags.ts';

function share(text: string): number {
  const percent = Number(/^([\d.]+) ?%$/.exec(text)?.[1]);
  if (percent > 0 && percent <= 100) return percent / 100;
  throw new InvalidArgumentError('Give a share of the budget above 0% and up to 100%, with its percent sign.');
}

export function register(program: Command): void {
  program
    .command('compare')
    .description('run the presets and the standard pacers, tuned, on one log')
    .argument('<log>', 'an option log, or - for standard input')
    .requiredOption('--campaign <file>', 'the campaign file')
    .option(
      '--max-drift <share>',
      "tune the other pacers to stay this close to the plan, such as 2% (default: twice adaptive's drift)",
      share,
    )
    .addOption(setOption())
    .addOption(skipOption())
    .option('--json', 'print one JSON document')
    .action(async (log: string, options: CompareOptions) =>
      (await import('../actions/compare.ts')).compare(log, options),
    );
}
