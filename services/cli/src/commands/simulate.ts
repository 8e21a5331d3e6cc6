/** `paceline simulate`: a made-up world, whose true means are known, through the whole pipeline. */
import { type Command, InvalidArgumentError } from 'commander';
import { runOptions, setOption } from '../flags.ts';
import type { SimulateOptions } from '../actions/simulate.ts';

/** Unlike `wholeNumber`, it takes any notation, such as 1e6. */
function integer(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

async function simulate(scenario: string | undefined, options: SimulateOptions): Promise<void> {
  const { listScenarios, runScenario } = await import('../actions/simulate.ts');
  if (scenario === undefined) listScenarios(options);
  else await runScenario(scenario, options);
}

export function register(program: Command): void {
  const command = program
    .command('simulate')
    .description('run a made-up world with known true means through the pipeline')
    .argument('[scenario]', 'leave it out to list them')
    // Fewer rounds would leave some scenario's plan with more slots than rounds.
    .option('--rounds <n>', 'how many rounds', integer(24, 1e9), 10_000)
    .option('--seed <n>', 'the seed of all random draws', integer(0, 2 ** 32), 1)
    .addOption(setOption())
    .option('--export', 'write the scenario as log.csv and campaign.json instead of running it');
  runOptions(command).action(simulate);
  // The list of scenarios needs no folder.
  command.options.find(({ long }) => long === '--out')!.makeOptionMandatory(false);
}
