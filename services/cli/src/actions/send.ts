/** `paceline send`: a command log to running services, and their answers to standard output. */
import { once } from 'node:events';
import { sendAll, SilenceError } from '@paceline/client';
import { loadCampaign, openLog } from '@paceline/importers';
import { InputError } from '@paceline/messages';
import type { Answer } from '@paceline/schemas';
import { printable, warn } from '../terminal.ts';
import { onKafka, type RemoteOptions, unanswered } from './kafka.ts';

export interface SendFlags extends RemoteOptions {
  campaign?: string;
}

function fateOf(sent: number): string {
  if (sent === 0) return 'nothing was sent';
  return `the ${sent} commands sent so far may yet take effect, and sending them again is safe while their ids are remembered`;
}

export async function sendLog(path: string, flags: SendFlags): Promise<void> {
  const campaign = flags.campaign === undefined ? undefined : await loadCampaign(flags.campaign);
  let [sent, rejected] = [0, 0];

  async function onAnswers(answers: Answer[]): Promise<void> {
    rejected += answers.filter(({ code }) => code !== null).length;
    // JSON leaves some control characters raw, and its escapes are the ones that `printable` writes.
    const lines = printable(answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''));
    if (!process.stdout.write(lines)) await once(process.stdout, 'drain');
  }

  await onKafka(flags, 'client', async (log) => {
    const { kind, batches } = await openLog(path, { campaign, live: true, warn });
    if (kind === 'options') throw new InputError(`${path}: is an option log; give it to paceline replay --brokers`);
    const onSending = (count: number): void => void (sent += count);
    await sendAll(log, batches, { timeoutMs: flags.timeout * 1000, onAnswers, onSending }).catch((error: unknown) => {
      throw error instanceof SilenceError ? unanswered(`${error.message}; ${fateOf(sent)}`) : error;
    });
  });
  if (rejected > 0) warn(`${rejected} of ${sent} commands ${rejected === 1 ? 'was' : 'were'} rejected`);
}
