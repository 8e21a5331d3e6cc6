/** Sends a stream of commands through `paceline serve`, and passes on the answers that the ledger gave it. */
import { VOID } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Answer, Command } from '@paceline/schemas';
import { RejectedError } from '../errors.ts';
import { isRejection, type Result, type Transport } from '../results.ts';
import type { SendOptions } from '../send.ts';
import { HTTP_LIMITS } from './limits.ts';

const ROUTED: readonly Command['type'][] = [
  'open',
  'request',
  'outcome',
  'revise',
  'adjust',
  'pause',
  'resume',
  'close',
];
/** These are about the sender, and not the command, so they end the stream. */
const NO_ACCESS = ['unauthorized', 'forbidden'];

/** What has no route is rejected here. An open's route has no campaign, so its file must name it. */
async function call(transport: Transport, command: Command, timeoutMs: number): Promise<Result> {
  const { type, campaign, id, note, settings } = command;
  const refuse = (code: string, detail: string): Result => ({ campaign, id, code, detail });
  if (type === 'malformed') return refuse(type, note ?? 'the command could not be read');
  if (!ROUTED.includes(type)) return refuse('malformed', `a ${type} cannot be sent over HTTP`);
  if (type === 'open') {
    const file = { id: campaign as unknown, ...(JSON.parse(settings ?? '{}') as object) };
    const stated = typeof file.id === 'string' ? file.id : JSON.stringify(file.id);
    if (stated !== campaign) return refuse('bad-settings', `id: ${quote(stated)} is not the command's campaign`);
    command = { ...command, settings: JSON.stringify(file) };
  }
  return transport.call(command, timeoutMs).catch((error: unknown) => {
    if (!(error instanceof RejectedError) || NO_ACCESS.includes(error.code)) throw error;
    return refuse(error.code, error.message.replace(/^.*? was rejected \([\w-]+\): /s, ''));
  });
}

/** An outcome that is accepted has none. */
function answersOf({ type, campaign, id }: Command, result: Result): Answer[] {
  if (type === 'outcome' && !isRejection(result)) return [];
  const reason = isRejection(result) ? 'rejected' : 'accepted';
  const plain = { campaign, id, command: type, round: null, action: VOID, reason, probability: 1, held: {}, spent: {} };
  return [{ ...plain, bid: null, code: null, detail: null, rules: null, limit: null, ...result }];
}

/** Resolves once the input has ended and the ledger has dealt with all of it. What was answered is passed on before a fault. */
export async function sendOverHttp(
  transport: Transport,
  batches: AsyncIterable<Command[]> | Iterable<Command[]>,
  { timeoutMs, onAnswers, onSending }: SendOptions,
): Promise<void> {
  for await (const batch of batches) {
    for (let from = 0; from < batch.length; from += HTTP_LIMITS.batch) {
      const commands = batch.slice(from, from + HTTP_LIMITS.batch);
      onSending?.(commands.length);
      const settled = await Promise.allSettled(commands.map((command) => call(transport, command, timeoutMs)));
      await onAnswers(settled.flatMap((each, at) => ('value' in each ? answersOf(commands[at]!, each.value) : [])));
      for (const each of settled) if ('reason' in each) throw each.reason;
    }
  }
}
