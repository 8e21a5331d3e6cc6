/** The client, over any log. */
import { partitionOf } from '@paceline/hashing';
import type { Log } from '@paceline/runtime';
import type { Answer } from '@paceline/schemas';
import { barrier } from './barrier.ts';
import { type CallType, commandOf } from './commands.ts';
import { OverloadedError } from './errors.ts';
import { Lane } from './lane.ts';
import { checkedOptions, checkedTimeout } from './options.ts';
import type { CallOptions, Client, ClientOptions, Decision } from './types.ts';

/** The longest that `disconnect` waits to hear whether the last outcomes were rejected. */
const LINGER_MS = 5_000;

export interface Connection {
  log: Log;
  /** Ends whatever keeps the process alive. */
  release(): void | Promise<void>;
  /** Rejects if no command will ever be answered again. */
  fault?: Promise<never>;
}

class Calls {
  private readonly lanes: Lane[];
  private pending = 0;
  private onIdle: (() => void) | undefined;
  /** Why no more calls are taken. */
  private ended: Error | undefined;
  private disconnected: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly options: Required<ClientOptions>,
  ) {
    const { log, fault } = connection;
    const { onRejectedOutcome } = options;
    this.lanes = Array.from({ length: log.partitions }, (_, partition) => new Lane(log, partition, onRejectedOutcome));
    fault?.catch((error: Error) => this.abandon((this.ended = error)));
  }

  async make(type: CallType, campaign: string, given: CallOptions = {}, subject?: unknown): Promise<Answer | null> {
    const { maxPending } = this.options;
    if (this.ended) throw this.ended;
    const command = commandOf(type, campaign, given, subject);
    const timeoutMs = checkedTimeout(given.timeoutMs ?? this.options.timeoutMs);
    if (this.pending >= maxPending) {
      throw new OverloadedError(`${maxPending} calls are unfinished; wait for some, or raise maxPending`);
    }
    this.pending++;
    try {
      return await this.lanes[partitionOf(command.campaign, this.lanes.length)]!.call(command, timeoutMs);
    } finally {
      if (--this.pending === 0) this.onIdle?.();
    }
  }

  disconnect(): Promise<void> {
    return (this.disconnected ??= this.finish());
  }

  private async finish(): Promise<void> {
    const reporting = this.ended ? [] : this.lanes;
    this.ended ??= new Error('the client is disconnected');
    if (this.pending > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    const lingerMs = Math.min(LINGER_MS, this.options.timeoutMs);
    await Promise.allSettled(
      reporting
        .filter(({ isUnsettled }) => isUnsettled)
        .map((lane) => lane.call(barrier(lane.partition, this.lanes.length), lingerMs)),
    );
    this.abandon(this.ended);
    await this.connection.release();
  }

  private abandon(error: Error): void {
    for (const lane of this.lanes) lane.abandon(error);
  }
}

function decisionOf({ campaign, id, round, action, reason, probability, held, spent, bid }: Answer): Decision {
  return { campaign, id, round: round!, action, reason, probability, held, spent, bid };
}

/** The options are checked before `connect` is called, so that a bad one leaves nothing open. */
export async function createClient(
  options: ClientOptions,
  connect: () => Promise<Connection>,
  connectionOptions: readonly string[] = [],
): Promise<Client> {
  const checked = checkedOptions(options, connectionOptions);
  const calls = new Calls(await connect(), checked);
  const run = async (...call: Parameters<Calls['make']>): Promise<void> => void (await calls.make(...call));
  return {
    open: (settings, given) => run('open', settings?.id, given, settings),
    decide: async (campaign, request) => decisionOf((await calls.make('request', campaign, request))!),
    report: (campaign, outcome) => run('outcome', campaign, outcome),
    revise: (campaign, changes, given) => run('revise', campaign, given, changes),
    adjust: (campaign, cost, given) => run('adjust', campaign, given, cost),
    pause: (campaign, given) => run('pause', campaign, given),
    resume: (campaign, given) => run('resume', campaign, given),
    close: (campaign, given) => run('close', campaign, given),
    disconnect: () => calls.disconnect(),
  };
}
