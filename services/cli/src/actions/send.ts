/** `paceline send`: a command log to running services, and their answers to standard output. */
import { once } from 'node:events';
import { loadCampaign, openLog } from '@paceline/importers';
import { InputError } from '@paceline/messages';
import type { Answer, Command } from '@paceline/schemas';
import { printable, warn } from '../terminal.ts';
import { sendCommands, type TargetOptions } from './remote.ts';

export interface SendFlags extends TargetOptions {
  campaign?: string;
}

function fateOf(sent: number): string {
  return `the ${sent} commands sent so far may yet take effect, and sending them again is safe while their ids are remembered`;
}

export async function sendLog(path: string, flags: SendFlags): Promise<void> {
  const campaign = flags.campaign === undefined ? undefined : await loadCampaign(flags.campaign, [], warn);
  let rejected = 0;

  async function onAnswers(answers: Answer[]): Promise<void> {
    rejected += answers.filter(({ code }) => code !== null).length;
    // JSON leaves some control characters raw, and its escapes are the ones that `printable` writes.
    const lines = printable(answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''));
    if (!process.stdout.write(lines)) await once(process.stdout, 'drain');
  }

  async function read(): Promise<AsyncIterable<Command[]>> {
    const { kind, batches } = await openLog(path, { campaign, live: true, warn });
    if (kind === 'options') throw new InputError(`${path}: is an option log; give it to paceline replay --brokers`);
    return batches;
  }

  const sent = await sendCommands(flags, read, onAnswers, fateOf);
  if (rejected > 0) warn(`${rejected} of ${sent} commands ${rejected === 1 ? 'was' : 'were'} rejected`);
}
