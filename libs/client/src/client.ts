/** The client, over any transport. */
import type { Command } from '@paceline/schemas';
import { type CallType, commandOf } from './commands.ts';
import { OverloadedError, type RejectedError } from './errors.ts';
import { type Connection, LogTransport } from './log-transport.ts';
import { checkedOptions, checkedTimeout } from './options.ts';
import { isRejection, rejectedError, type Result, type SyncResult, type Transport } from './results.ts';
import type { Balance, CallOptions, Client, ClientOptions, Decision, Holder, LeaseOptions } from './types.ts';

/** The longest that `disconnect` waits to hear whether the last outcomes were rejected. */
const LINGER_MS = 5_000;

class Calls {
  private pending = 0;
  private readonly holders = new Set<Holder>();
  private onIdle: (() => void) | undefined;
  private disconnected: Promise<void> | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly options: Required<ClientOptions>,
  ) {}

  async make(type: CallType, campaign: string, given: CallOptions = {}, subject?: unknown): Promise<Result> {
    this.checkConnected();
    return this.send(commandOf(type, campaign, given, subject), given.timeoutMs ?? undefined);
  }

  /** A holder runs the pacer's choice, so that code is loaded only for one. */
  async lease(campaigns: readonly string[], given?: LeaseOptions): Promise<Holder> {
    const { LeaseHolder } = await import('./lease/holder.ts');
    this.checkConnected();
    const holder: Holder & { open(): Promise<void> } = new LeaseHolder(campaigns, given ?? {}, {
      send: (command, timeoutMs) => this.send(command, timeoutMs) as Promise<SyncResult>,
      onRejectedOutcome: this.options.onRejectedOutcome,
      onClosed: () => this.holders.delete(holder),
    });
    this.holders.add(holder);
    await holder.open();
    return holder;
  }

  disconnect(): Promise<void> {
    return (this.disconnected ??= this.finish());
  }

  private checkConnected(): void {
    if (this.disconnected) throw new Error('the client is disconnected');
  }

  private async send(command: Command, timeoutMs = this.options.timeoutMs): Promise<Result> {
    const { maxPending, onRejectedOutcome } = this.options;
    checkedTimeout(timeoutMs);
    if (this.pending >= maxPending) {
      throw new OverloadedError(`${maxPending} calls are unfinished; wait for some, or raise maxPending`);
    }
    this.pending++;
    try {
      const result = await this.transport.call(command, timeoutMs);
      if (!isRejection(result)) return result;
      if (command.type !== 'outcome') throw rejectedError(command, result);
      onRejectedOutcome(rejectedError(command, result));
      return result;
    } finally {
      if (--this.pending === 0) this.onIdle?.();
    }
  }

  private async finish(): Promise<void> {
    const warn = (error: Error): void => process.emitWarning(`Paceline could not close a lease: ${error.message}`);
    for (const holder of this.holders) await holder.close().catch(warn);
    if (this.pending > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    await this.transport.finish(Math.min(LINGER_MS, this.options.timeoutMs));
  }
}

/** The options are checked before `connect` is called, so that a bad one leaves nothing open. */
export async function createClient(
  options: ClientOptions,
  connect: (timeoutMs: number) => Promise<Connection | Transport>,
  connectionOptions: readonly string[] = [],
): Promise<Client> {
  const checked = checkedOptions(options, connectionOptions);
  // On a stack of its own, so that a listener that throws cannot stop the answers.
  const onRejectedOutcome = (error: RejectedError): void => queueMicrotask(() => checked.onRejectedOutcome(error));
  const connected = await connect(checked.timeoutMs);
  const transport = 'log' in connected ? new LogTransport(connected, onRejectedOutcome) : connected;
  const calls = new Calls(transport, { ...checked, onRejectedOutcome });
  const run = async (...call: Parameters<Calls['make']>): Promise<void> => void (await calls.make(...call));
  return {
    open: (settings, given) => run('open', settings?.id, given, settings),
    decide: (campaign, request) => calls.make('request', campaign, request) as Promise<Decision>,
    report: (campaign, outcome) => run('outcome', campaign, outcome),
    balance: (campaign, context, given) => calls.make('balance', campaign, given, context) as Promise<Balance>,
    revise: (campaign, changes, given) => run('revise', campaign, given, changes),
    adjust: (campaign, cost, given) => run('adjust', campaign, given, cost),
    pause: (campaign, given) => run('pause', campaign, given),
    resume: (campaign, given) => run('resume', campaign, given),
    close: (campaign, given) => run('close', campaign, given),
    lease: (campaigns, given) => calls.lease(campaigns, given),
    disconnect: () => calls.disconnect(),
  };
}
