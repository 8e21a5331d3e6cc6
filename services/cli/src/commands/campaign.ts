/** `paceline campaign open | revise | pause | resume | close | list`. */
import type { Command } from 'commander';
import { setOption } from '../flags.ts';
import { withTargetFlags } from '../kafka-flags.ts';
import type { ControlFlags } from '../actions/campaign-control.ts';

const STATUS_COMMANDS = [
  ['pause', 'answer every request with void until resumed'],
  ['resume', 'grant again after a pause'],
  ['close', 'end a campaign permanently; its outcomes still settle'],
] as const;

const control = (): Promise<typeof import('../actions/campaign-control.ts')> =>
  import('../actions/campaign-control.ts');

function withChangeFlags(command: Command): Command {
  return withTargetFlags(
    command
      .option('--actor <name>', 'who makes the change, for the audit')
      .option('--note <text>', 'why, for the audit')
      .option('--id <id>', "the command's id, so that a retry takes effect only once")
      .option('--json', "print the ledger's answer as JSON"),
  );
}

export function register(program: Command): void {
  const campaign = program.command('campaign').description('open, change or list campaigns on running services');
  const open = campaign
    .command('open')
    .description('open a campaign for each file')
    .argument('<file...>', 'campaign files');
  withChangeFlags(open.addOption(setOption())).action(async (files: string[], flags: ControlFlags) =>
    (await control()).open(files, flags),
  );
  const revise = campaign
    .command('revise')
    .description("change budgets, caps, the plan, the horizon's end, actions or other settings")
    .argument('<campaign>', "the campaign's id")
    .argument('[file]', 'the keys that change, as YAML or JSON; or use --set');
  withChangeFlags(revise.addOption(setOption())).action(
    async (id: string, file: string | undefined, flags: ControlFlags) => (await control()).revise(id, file, flags),
  );
  for (const [type, description] of STATUS_COMMANDS) {
    withChangeFlags(campaign.command(type).description(description).argument('<campaign>', "the campaign's id")).action(
      async (id: string, flags: ControlFlags) => (await control()).setStatus(type, id, flags),
    );
  }
  const list = campaign.command('list').description("each campaign's status and spend");
  withTargetFlags(list.option('--json', 'print one JSON document')).action(async (flags: ControlFlags) =>
    (await import('../actions/campaign-list.ts')).printCampaigns(flags),
  );
}
