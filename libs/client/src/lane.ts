/** A client's calls on one partition: sends them in order and in batches, and gives each its answer or its deadline. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Log, NewRecord } from '@paceline/runtime';
import type { Answer, Command, Decision } from '@paceline/schemas';
import { answerTo, DECISIONS, type Named } from './answers.ts';
import { DeadlineError, RejectedError } from './errors.ts';
import { Matcher } from './matcher.ts';
import { recordOf } from './wire.ts';

/** How many outcomes are remembered while nothing shows that the ledger has passed them. */
const OUTCOMES = 100_000;

interface Call {
  command: Named;
  record: NewRecord;
  /** Once it is on the log. */
  offset: number | null;
  resolve(answer: Answer | null): void;
  reject(error: unknown): void;
  deadline: NodeJS.Timeout;
}

/** An outcome's call is over once it is on the log, so only its name is kept. */
type Sent = Call | Pick<Call, 'command'>;

function describe({ type, campaign, id }: Named): string {
  return `${type} ${quote(id)} of campaign ${quote(campaign)}`;
}

function rejection(command: Named, code: string, detail: string): RejectedError {
  const message = `${describe(command)} was rejected (${code}): ${detail}`;
  return new RejectedError(message, command.campaign, command.id, code);
}

export class Lane {
  /** Commands wait here and not in the log's own queue, so that in an outage one whose deadline passes is dropped. */
  private readonly unsent = new Set<Call>();
  /** The calls that need an answer, sent or not. */
  private readonly unanswered = new Set<Call>();
  private matcher: Matcher<Sent, Decision> | undefined;
  private sending = false;

  constructor(
    private readonly log: Log,
    readonly partition: number,
    private readonly onRejectedOutcome: (error: RejectedError) => void,
  ) {}

  /** Whether an answer, or the rejection of an outcome, may still be on its way. */
  get isUnsettled(): boolean {
    return Boolean(this.matcher?.unsettled.size);
  }

  /** Gives the command's answer, or null once an outcome is on the log. */
  call(command: Command, timeoutMs: number): Promise<Answer | null> {
    return new Promise((resolve, reject) => {
      const { type, campaign, id, settings } = command;
      const record = recordOf(command);
      if (record.value.length > LIMITS.commandBytes) {
        throw rejection(command, 'too-large', `a command may have ${LIMITS.commandBytes} bytes at most`);
      }
      const deadline = setTimeout(() => this.expire(call, timeoutMs), timeoutMs);
      const call: Call = { command: { type, campaign, id, settings }, record, offset: null, resolve, reject, deadline };
      this.unsent.add(call);
      if (type !== 'outcome') this.unanswered.add(call);
      if (!this.sending) void this.send();
    });
  }

  /** Fails the calls that are waiting, and stops reading until there is another. */
  abandon(error: unknown): void {
    this.matcher?.stop();
    this.matcher = undefined;
    for (const call of [...this.unsent, ...this.unanswered]) this.settle(call, null, error);
  }

  private async send(): Promise<void> {
    this.sending = true;
    await nextTurn();
    while (this.unsent.size > 0) {
      if (this.matcher) await this.sendBatch(this.matcher, [...this.unsent]);
      else await this.listen().catch((error) => this.abandon(error));
    }
    this.sending = false;
  }

  private listen(): Promise<void> {
    this.matcher = new Matcher(this.log, this.partition, DECISIONS, {
      onMatches: (matches) => matches.forEach(([sent, answer]) => this.deliver(sent, answer)),
      onFault: (error) => this.abandon(error),
    });
    return this.matcher.listen();
  }

  private async sendBatch(matcher: Matcher<Sent, Decision>, batch: Call[]): Promise<void> {
    this.unsent.clear();
    try {
      const offsets = await matcher.send(
        batch.map(({ record }) => record),
        batch.map((call) => (call.command.type === 'outcome' ? { command: call.command } : call)),
      );
      batch.forEach((call, index) => {
        if (call.command.type === 'outcome') this.settle(call, null);
        else if (this.unanswered.has(call)) call.offset = offsets[index]!;
        else matcher.unsettled.delete(offsets[index]!);
      });
    } catch (error) {
      for (const call of batch) this.settle(call, null, error);
    }
    for (const [offset, { command }] of matcher.unsettled) {
      if (matcher.unsettled.size <= OUTCOMES + this.unanswered.size) break;
      if (command.type === 'outcome') matcher.unsettled.delete(offset);
    }
  }

  private deliver(sent: Sent, decision: Decision): void {
    const { code } = decision;
    const error = code === null ? null : rejection(sent.command, code, answerTo(sent.command, decision).detail ?? '');
    if ('resolve' in sent) this.settle(sent, decision, error);
    // On a stack of its own, so that a listener that throws cannot stop the answers.
    else if (error) queueMicrotask(() => this.onRejectedOutcome(error));
  }

  private expire(call: Call, timeoutMs: number): void {
    const { command } = call;
    const fate = this.unsent.has(call)
      ? `could not be sent in ${timeoutMs} ms`
      : `got no answer in ${timeoutMs} ms, and may yet take effect`;
    const message = `${describe(command)} ${fate}; check that Kafka and the services run, and retry with the same id`;
    if (call.offset !== null) this.matcher?.unsettled.delete(call.offset);
    this.settle(call, null, new DeadlineError(message, command.campaign, command.id));
  }

  private settle(call: Call, answer: Answer | null, error?: unknown): void {
    this.unsent.delete(call);
    this.unanswered.delete(call);
    clearTimeout(call.deadline);
    if (error) call.reject(error);
    else call.resolve(answer);
  }
}
