/** `paceline campaign`: control commands to running services. */
import { randomUUID } from 'node:crypto';
import { loadCampaign, loadRevision, openCommand } from '@paceline/importers';
import { InputError, quote } from '@paceline/messages';
import { type Answer, command, type Command } from '@paceline/schemas';
import { printable, warn } from '../terminal.ts';
import { sendCommands, type TargetOptions } from './remote.ts';

export interface ControlFlags extends TargetOptions {
  id?: string;
  actor?: string;
  note?: string;
  set?: string[];
  json?: boolean;
}

const DONE: Record<string, string> = {
  open: 'is open',
  revise: 'is revised',
  pause: 'is paused',
  resume: 'is resumed',
  close: 'is closed',
};

function whyRejected({ command: type, campaign, code, detail }: Answer): string {
  const taken = type === 'open' && code === 'conflict';
  const cause = taken ? 'it was already opened with other settings, actor or note; revise it, or use a new id' : detail;
  return `cannot ${type} ${quote(campaign)}: ${cause} (${code})`;
}

async function answersTo(commands: Command[], flags: ControlFlags): Promise<Answer[]> {
  const answers: Answer[] = [];
  await sendCommands(
    flags,
    () => [commands],
    (some) => void answers.push(...some),
    () => `the change may yet take effect, and repeating it with --id ${commands[0]!.id} is safe`,
  );
  const order = new Map(commands.map(({ campaign }, index) => [campaign, index]));
  return answers.sort((a, b) => order.get(a.campaign)! - order.get(b.campaign)!);
}

async function apply(commands: Command[], flags: ControlFlags): Promise<void> {
  const { id = commands[0]!.id || randomUUID(), actor = null, note = null } = flags;
  const answers = await answersTo(
    commands.map((each) => ({ ...each, id, actor, note })),
    flags,
  );
  const done = answers.filter(({ code }) => code === null).map((each) => `${each.campaign} ${DONE[each.command]}`);
  const json = JSON.stringify(commands[0]!.type === 'open' ? answers : answers[0], null, 2);
  if (flags.json || done.length > 0) console.log(printable(flags.json ? json : done.join('\n')));
  const refusals = answers.filter(({ code }) => code !== null).map(whyRejected);
  if (refusals.length > 0) throw new InputError(refusals.join('\n'));
}

/** Every file is checked before any campaign opens. */
export async function open(files: string[], flags: ControlFlags): Promise<void> {
  const commands = new Map<string, Command>();
  for (const file of files) {
    const opening = openCommand(await loadCampaign(file, flags.set, warn), true);
    if (commands.has(opening.campaign))
      throw new InputError(`${file}: an earlier file has the id ${quote(opening.campaign)} too`);
    commands.set(opening.campaign, opening);
  }
  await apply([...commands.values()], flags);
}

export async function revise(campaign: string, file: string | undefined, flags: ControlFlags): Promise<void> {
  await apply(
    [command('revise', campaign, { settings: JSON.stringify(await loadRevision(file, flags.set, warn)) })],
    flags,
  );
}

export async function setStatus(
  type: 'pause' | 'resume' | 'close',
  campaign: string,
  flags: ControlFlags,
): Promise<void> {
  await apply([command(type, campaign)], flags);
}
