/**
 * Feeds one partition. A partition works strictly in order, so whatever is queued there is a wait for everybody. Commands
 * wait here instead, where senders take turns, and a batch goes in as many parts as its cost needs.
 */
import { DeadlineError, RejectedError, type Result, type Transport } from '@paceline/client';
import { LogUnavailableError } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { type Problem, problemWith } from '../problems.ts';
import { Backlog } from './backlog.ts';
import type { Guess } from './costs.ts';
import { FairQueue } from './fair-queue.ts';
import type { Sender } from './sender.ts';

/** How long a request may wait before its first command is sent. */
const TURN_MS = 5_000;
const ANSWER_MS = 10_000;

/** The error is for a command that is too large to send. */
export type Reply = Result | RejectedError;

interface Job {
  sender: Sender;
  commands: readonly Command[];
  bytesEach: number;
  sent: number;
  unanswered: number;
  replies: Reply[];
  deadline: NodeJS.Timeout;
  resolve(replies: Reply[]): void;
  reject(error: unknown): void;
}

/** Anything else is a fault, which is logged. */
function problemOf(error: unknown, command: Command): unknown {
  if (error instanceof LogUnavailableError)
    return problemWith(command, 'unavailable', `${error.message}; retry with the same id`);
  if (!(error instanceof DeadlineError)) return error;
  const detail = `the ledger gave no answer in ${ANSWER_MS / 1000} s, and the command may yet take effect; retry with the same id`;
  return problemWith(command, 'no-answer', detail);
}

function noTurn(first: Command, isAnswering: boolean): Problem {
  const [code, cause] = isAnswering
    ? (['overloaded', 'earlier work left it no turn'] as const)
    : (['no-answer', 'the ledger answered no earlier command'] as const);
  return problemWith(first, code, `${cause} in ${TURN_MS / 1000} s; nothing was sent`);
}

function unfinished({ commands, unanswered }: Job): Problem {
  const done = commands.length - unanswered;
  const detail = `only ${done} of the batch's items were answered in ${(TURN_MS + ANSWER_MS) / 1000} s, and more may yet take effect; retry with the same ids`;
  return problemWith(commands[done]!, 'no-answer', detail);
}

export class Dispatcher {
  private readonly queue = new FairQueue<Job>();
  private readonly backlog = new Backlog();
  private answers = 0;
  private isReviewDue = false;

  constructor(private readonly transport: Transport) {}

  /** There must be a command, and `bytes` is the size of all. If one gets no reply, it rejects and sends no more. */
  send(sender: Sender, commands: readonly Command[], bytes: number): Promise<Reply[]> {
    return new Promise((resolve, reject) => {
      const { length } = commands;
      const answersBefore = this.answers;
      const deadline = setTimeout(() => {
        if (job.sent === 0) this.fail(job, noTurn(commands[0]!, this.answers > answersBefore));
        else job.deadline = setTimeout(() => this.fail(job, unfinished(job)), ANSWER_MS);
      }, TURN_MS);
      const progress = { sent: 0, unanswered: length, replies: new Array<Reply>(length) };
      const job: Job = { sender, commands, bytesEach: bytes / length, ...progress, deadline, resolve, reject };
      this.queue.add(job);
      this.feed();
    });
  }

  private feed(): void {
    while (this.backlog.hasRoom && !this.isReviewDue) {
      const job = this.queue.current();
      if (!job) return;
      this.sendNext(job);
    }
  }

  private sendNext(job: Job): void {
    const index = job.sent++;
    const command = job.commands[index]!;
    const guess = this.backlog.add(command, job.bytesEach);
    this.queue.charge(job, guess.ms);
    if (job.sent === job.commands.length) this.queue.delete(job);
    this.transport.call(command, ANSWER_MS).then(
      (result) => {
        this.answers++;
        this.release(guess, result);
        this.reply(job, index, result);
      },
      (error: unknown) => {
        this.release(guess, null);
        if (error instanceof RejectedError) this.reply(job, index, error);
        else this.fail(job, problemOf(error, command));
      },
    );
  }

  /** The room is filled again once the rest of this burst of answers has been heard. */
  private release(guess: Guess, result: Result | null): void {
    this.backlog.remove(guess, result);
    if (this.isReviewDue) return;
    this.isReviewDue = true;
    queueMicrotask(() => {
      this.isReviewDue = false;
      this.backlog.review();
      this.feed();
    });
  }

  private reply(job: Job, index: number, reply: Reply): void {
    job.replies[index] = reply;
    if (--job.unanswered > 0) return;
    clearTimeout(job.deadline);
    job.resolve(job.replies);
  }

  private fail(job: Job, error: unknown): void {
    this.queue.delete(job);
    clearTimeout(job.deadline);
    job.reject(error);
  }
}
