/** The command line. Each command loads what it needs when it runs, so that start-up stays short. */
import { Command } from 'commander';
import { register as archive } from './commands/archive.ts';
import { register as audit } from './commands/audit.ts';
import { register as backup } from './commands/backup.ts';
import { register as bridge } from './commands/bridge.ts';
import { register as campaign } from './commands/campaign.ts';
import { register as compare } from './commands/compare.ts';
import { register as evaluate } from './commands/evaluate.ts';
import { register as init } from './commands/init.ts';
import { register as plan } from './commands/plan.ts';
import { register as replay } from './commands/replay.ts';
import { register as simulate } from './commands/simulate.ts';
import { register as run } from './commands/run.ts';
import { register as send } from './commands/send.ts';
import { register as serve } from './commands/serve.ts';
import { register as topics } from './commands/topics.ts';

declare const PACELINE_VERSION: string | undefined;

export function makeProgram(): Command {
  const program = new Command('paceline')
    .description('Paces spending so that it follows a plan, never passes the budget and earns the most.')
    .version(typeof PACELINE_VERSION === 'string' ? PACELINE_VERSION : 'unbundled')
    .exitOverride();
  serve(program);
  init(program);
  replay(program);
  evaluate(program);
  simulate(program);
  compare(program);
  plan(program);
  audit(program);
  topics(program);
  archive(program);
  backup(program);
  run(program);
  campaign(program);
  send(program);
  bridge(program);
  return program;
}
