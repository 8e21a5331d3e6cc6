/** Commands to running services, through a server or straight to Kafka. */
import {
  connectOverHttp,
  DeadlineError,
  type HttpTransport,
  RejectedError,
  sendAll,
  sendOverHttp,
  SilenceError,
} from '@paceline/client';
import { InputError } from '@paceline/messages';
import type { Answer, Command } from '@paceline/schemas';
import { onKafka, type RemoteOptions, unanswered } from './kafka.ts';

export interface TargetOptions extends RemoteOptions {
  url?: string;
}

type Batches = AsyncIterable<Command[]> | Iterable<Command[]>;

export async function onServer<Result>(
  { url, timeout }: TargetOptions,
  work: (transport: HttpTransport) => Promise<Result>,
): Promise<Result> {
  let transport: HttpTransport | undefined;
  try {
    transport = await connectOverHttp(url, process.env.PACELINE_TOKEN || undefined, timeout * 1000);
    return await work(transport);
  } catch (error) {
    if (error instanceof RejectedError) throw new InputError(`${error.message}; check PACELINE_TOKEN`);
    throw error instanceof TypeError && !transport
      ? new InputError(error.message.replace(/^url/, '--url').replace(/^token/, 'PACELINE_TOKEN'))
      : error;
  } finally {
    await transport?.finish(0);
  }
}

/** `read` is called once there is a connection. `fateOf` says, after a silence, what became of so many commands. */
export async function sendCommands(
  options: TargetOptions,
  read: () => Batches | Promise<Batches>,
  onAnswers: (answers: Answer[]) => void | Promise<void>,
  fateOf: (sent: number) => string,
): Promise<number> {
  let sent = 0;
  const sending = { timeoutMs: options.timeout * 1000, onAnswers, onSending: (count: number) => void (sent += count) };
  try {
    await (options.url === undefined
      ? onKafka(options, 'client', async (log) => sendAll(log, await read(), sending))
      : onServer(options, async (transport) => sendOverHttp(transport, await read(), sending)));
    return sent;
  } catch (error) {
    if (error instanceof DeadlineError) throw new Error(`${error.message}: ${fateOf(sent)}`, { cause: error });
    if (error instanceof SilenceError)
      throw unanswered(`${error.message}; ${sent > 0 ? fateOf(sent) : 'nothing was sent'}`);
    throw error;
  }
}
