/** A client's calls on one partition: sends them in order and in batches, and gives each its answer or its deadline. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { mostBytesOf } from '@paceline/campaign';
import type { Log, NewRecord } from '@paceline/runtime';
import type { Command, Decision } from '@paceline/schemas';
import { DECISIONS, type Named } from './answers.ts';
import { barrier } from './barrier.ts';
import type { RejectedError } from './errors.ts';
import { Matcher } from './matcher.ts';
import { deadlineError, isRejection, rejectedError, type Result, resultOf } from './results.ts';
import { recordOf } from './wire.ts';

/** How many outcomes are remembered while nothing shows that the ledger has passed them. */
const REMEMBERED_OUTCOMES = 100_000;

interface Call {
  command: Named;
  record: NewRecord;
  /** Once it is on the log. */
  offset: number | null;
  resolve(result: Result): void;
  reject(error: unknown): void;
  deadline: NodeJS.Timeout;
}

/** Only the name is kept of a barrier, and of an outcome whose call ended when it reached the log. */
type Sent = Call | Pick<Call, 'command'>;

export class Lane {
  /** Commands wait here and not in the log's own queue, so that in an outage one whose deadline passes is dropped. */
  private readonly unsent = new Set<Call>();
  /** The calls that need an answer, sent or not. */
  private readonly unanswered = new Set<Call>();
  private matcher: Matcher<Sent, Decision> | undefined;
  private sending = false;
  private madeBarrier: Command | undefined;

  /** With no `onRejectedOutcome`, an outcome's call lasts until the ledger has dealt with it. */
  constructor(
    private readonly log: Log,
    private readonly partition: number,
    private readonly onRejectedOutcome?: (error: RejectedError) => void,
  ) {}

  /** Waits for any answer, or rejection of an outcome, that may still be on its way. */
  async linger(timeoutMs: number): Promise<void> {
    if (this.matcher?.unsettled.size) await this.call(this.barrier, timeoutMs);
  }

  call(command: Command, timeoutMs: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { type, campaign, id } = command;
      const record = recordOf(command);
      if (record.value.length > mostBytesOf(type)) {
        throw rejectedError(command, {
          code: 'too-large',
          detail: `a command may have ${mostBytesOf(type)} bytes at most`,
        });
      }
      const deadline = setTimeout(() => this.expire(call, timeoutMs), timeoutMs);
      const call: Call = { command: { type, campaign, id }, record, offset: null, resolve, reject, deadline };
      this.unsent.add(call);
      if (this.awaitsLedger(call)) this.unanswered.add(call);
      if (!this.sending) void this.send();
    });
  }

  /** Fails the calls that are waiting, and stops reading until there is another. */
  abandon(error: unknown): void {
    this.matcher?.stop();
    this.matcher = undefined;
    for (const call of [...this.unsent, ...this.unanswered]) this.settle(call, null, error);
  }

  private get barrier(): Command {
    return (this.madeBarrier ??= barrier(this.partition, this.log.partitions));
  }

  private awaitsLedger({ command }: Call): boolean {
    return command.type !== 'outcome' || !this.onRejectedOutcome;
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
      onPassed: (sent) => 'resolve' in sent && sent.command.type === 'outcome' && this.settle(sent, null),
      onFault: (error) => this.abandon(error),
    });
    return this.matcher.listen();
  }

  private async sendBatch(matcher: Matcher<Sent, Decision>, batch: Call[]): Promise<void> {
    this.unsent.clear();
    const records = batch.map(({ record }) => record);
    const sent = batch.map((call): Sent => (this.awaitsLedger(call) ? call : { command: call.command }));
    // An outcome that is accepted gets no answer, so only the answer to a later command shows that it was.
    if (!this.onRejectedOutcome && batch.at(-1)!.command.type === 'outcome') {
      records.push(recordOf(this.barrier));
      sent.push({ command: this.barrier });
    }
    try {
      const offsets = await matcher.send(records, sent);
      batch.forEach((call, index) => {
        if (!this.awaitsLedger(call)) this.settle(call, null);
        else if (this.unanswered.has(call)) call.offset = offsets[index]!;
        else matcher.unsettled.delete(offsets[index]!);
      });
    } catch (error) {
      for (const call of batch) this.settle(call, null, error);
    }
    for (const [offset, { command }] of matcher.unsettled) {
      if (matcher.unsettled.size <= REMEMBERED_OUTCOMES + this.unanswered.size) break;
      if (command.type === 'outcome') matcher.unsettled.delete(offset);
    }
  }

  private deliver(sent: Sent, decision: Decision): void {
    if ('resolve' in sent) return this.settle(sent, decision);
    const result = resultOf(sent.command, decision);
    if (isRejection(result)) this.onRejectedOutcome?.(rejectedError(sent.command, result));
  }

  private expire(call: Call, timeoutMs: number): void {
    const error = deadlineError(
      call.command,
      timeoutMs,
      !this.unsent.has(call),
      'check that Kafka and the services run',
    );
    if (call.offset !== null) this.matcher?.unsettled.delete(call.offset);
    this.settle(call, null, error);
  }

  private settle(call: Call, answer: Decision | null, error?: unknown): void {
    this.unsent.delete(call);
    this.unanswered.delete(call);
    clearTimeout(call.deadline);
    if (error) call.reject(error);
    else call.resolve(resultOf(call.command, answer));
  }
}
