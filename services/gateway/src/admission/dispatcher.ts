/**
 * Feeds one partition. A partition works strictly in order, so whatever is queued there is a wait for everybody. Commands
 * wait here instead, where senders take turns, and a batch goes in as many parts as its cost needs.
 */
import { DeadlineError, RejectedError, type Result, type Transport } from '@paceline/client';
import { LogUnavailableError } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { type Problem, problem, problemWith } from '../problems.ts';
import type { Arrivals } from './arrivals.ts';
import { Backlog, type Sent } from './backlog.ts';
import { FairQueue } from './fair-queue.ts';
import type { Sender } from './sender.ts';

/** How long a request may wait for its first command to be sent, and then for all its answers. */
const WAIT_MS = 10_000;
/** A sender whose oldest request has waited this long is sending more than its turns can take. */
const BEHIND_MS = 5_000;

/** The error is for a command that is too large to send. */
export type Reply = Result | RejectedError;

interface Job {
  sender: Sender;
  commands: readonly Command[];
  bytesEach: number;
  cameAtMs: number;
  /** Its commands expire together, so that none takes effect after an earlier one was dropped. */
  expiresAtMs: number;
  sent: number;
  unanswered: number;
  replies: Reply[];
  deadline: NodeJS.Timeout;
  resolve(replies: Reply[]): void;
  reject(error: unknown): void;
}

function noTurn(first: Command, isAnswering: boolean): Problem {
  const [code, cause] = isAnswering
    ? (['overloaded', 'earlier work left it no turn'] as const)
    : (['no-answer', 'the ledger answered no earlier command'] as const);
  return problemWith(first, code, `${cause} in ${WAIT_MS / 1000} s; nothing was sent`);
}

function noAnswer({ commands, unanswered }: Job): Problem {
  const done = commands.length - unanswered;
  const what = done === 0 ? 'no answer' : `only ${done} of ${commands.length} answers`;
  const detail = `the ledger gave ${what} in ${WAIT_MS / 1000} s, and the command may yet take effect; retry with the same id`;
  return problemWith(commands[done]!, 'no-answer', detail);
}

/** Anything else is a fault, which is logged. */
function problemOf(error: unknown, job: Job, command: Command): unknown {
  if (error instanceof LogUnavailableError)
    return problemWith(command, 'unavailable', `${error.message}; retry with the same id`);
  return error instanceof DeadlineError ? noAnswer(job) : error;
}

export class Dispatcher {
  private readonly queue = new FairQueue<Job>();
  private readonly backlog = new Backlog();
  private answeredAtMs = -Infinity;
  private isReviewDue = false;
  private isMakingWay = false;

  constructor(
    private readonly transport: Transport,
    private readonly arrivals: Arrivals,
  ) {}

  /** Throws if the sender should send no more for now. In an outage it is not the sender who is behind. */
  checkKeepingUp(sender: Sender): void {
    const oldest = this.queue.oldestOf(sender);
    if (!oldest || this.answeredAtMs - oldest.cameAtMs < BEHIND_MS) return;
    const detail = `earlier work of this token and campaign has waited over ${BEHIND_MS / 1000} s; nothing was sent`;
    throw problem('overloaded', detail);
  }

  /** There must be a command, and `bytes` is the size of all. If one gets no reply, it rejects and sends no more. */
  send(sender: Sender, commands: readonly Command[], bytes: number): Promise<Reply[]> {
    return new Promise((resolve, reject) => {
      const [{ length }, cameAtMs] = [commands, performance.now()];
      const job: Job = {
        sender,
        commands,
        bytesEach: bytes / length,
        cameAtMs,
        expiresAtMs: Infinity,
        sent: 0,
        unanswered: length,
        replies: new Array<Reply>(length),
        deadline: setTimeout(() => this.expire(job), WAIT_MS),
        resolve,
        reject,
      };
      // With nobody waiting there are no turns to count.
      if (!this.queue.current()) while (this.maySend && job.sent < length) this.sendNext(job);
      if (job.sent === length) return;
      this.queue.add(job);
      this.feed();
    });
  }

  private get maySend(): boolean {
    return this.backlog.hasRoom && !this.isReviewDue && !this.isMakingWay;
  }

  private feed(): void {
    for (let job = this.queue.current(); job && this.maySend; job = this.queue.current()) {
      this.queue.charge(job, this.sendNext(job));
      if (job.sent === job.commands.length) this.queue.delete(job);
    }
  }

  /** Gives what it is likely to cost. */
  private sendNext(job: Job): number {
    const index = job.sent++;
    const command = job.commands[index]!;
    const nowMs = performance.now();
    if (index === 0) {
      job.expiresAtMs = nowMs + WAIT_MS;
      job.deadline.refresh();
    }
    const sent = this.backlog.add(command, job.bytesEach, nowMs);
    this.transport.call(command, Math.max(1, Math.round(job.expiresAtMs - nowMs))).then(
      (result) => {
        this.answeredAtMs = performance.now();
        this.release(sent, result);
        this.reply(job, index, result);
      },
      (error: unknown) => {
        this.release(sent, null);
        if (error instanceof RejectedError) this.reply(job, index, error);
        else this.fail(job, problemOf(error, job, command));
      },
    );
    return sent.ms;
  }

  /** The room is filled again once the rest of this burst of answers has been heard. */
  private release(sent: Sent, result: Result | null): void {
    this.backlog.remove(sent, result);
    if (this.isReviewDue) return;
    this.isReviewDue = true;
    queueMicrotask(() => {
      this.isReviewDue = false;
      this.backlog.review();
      if (!this.isMakingWay && this.queue.current()) void this.refill();
    });
  }

  private async refill(): Promise<void> {
    this.isMakingWay = true;
    await this.arrivals.lull();
    this.isMakingWay = false;
    this.feed();
  }

  private reply(job: Job, index: number, reply: Reply): void {
    job.replies[index] = reply;
    if (--job.unanswered > 0) return;
    clearTimeout(job.deadline);
    job.resolve(job.replies);
  }

  private expire(job: Job): void {
    this.fail(job, job.sent > 0 ? noAnswer(job) : noTurn(job.commands[0]!, this.answeredAtMs > job.cameAtMs));
  }

  private fail(job: Job, error: unknown): void {
    this.queue.delete(job);
    clearTimeout(job.deadline);
    job.reject(error);
  }
}
