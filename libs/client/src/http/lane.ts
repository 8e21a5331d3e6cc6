/**
 * A client's calls to one campaign, or for one lease, over HTTP. One request is in flight at a time, which keeps their
 * order, and calls that come meanwhile go together in the next. Every command has an id, so whatever fails is sent again
 * until its deadline.
 */
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Command } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';
import { deadlineError, type Rejection, rejectedError, type Result } from '../results.ts';
import { HTTP_LIMITS } from './limits.ts';
import { bodyOf, isBatched, requestOf } from './requests.ts';
import type { HttpResponse, Server } from './server.ts';

const RETRY_MS = { first: 25, most: 1_000 };
/** A longer `Retry-After` is cut to this, since later calls wait for it too. */
const MOST_ASKED_MS = 10_000;
/** Longer than a server takes to answer. A request is awaited even past its calls' deadlines, so that none overtakes it. */
const ATTEMPT_MS = 30_000;
const RETRIED_STATUSES = [408, 429, 502, 503, 504];

interface Call {
  command: Command;
  body: string;
  wasSent: boolean;
  /** It was in a batch that was refused as a whole, so it goes alone to learn whether it was the cause. */
  isAlone: boolean;
  resolve(result: Result): void;
  reject(error: unknown): void;
  deadline: NodeJS.Timeout;
}

export class HttpLane {
  /** In order, until each is settled. */
  private readonly calls = new Set<Call>();
  /** What the last attempt met, for the message of a deadline. */
  private trouble = 'check that the server runs';
  private sending = false;

  constructor(
    private readonly server: Server,
    private readonly onIdle: () => void,
  ) {}

  call(command: Command, timeoutMs: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      const body = bodyOf(command);
      const deadline = setTimeout(() => this.expire(call, timeoutMs), timeoutMs);
      const call: Call = { command, body, wasSent: false, isAlone: false, resolve, reject, deadline };
      this.calls.add(call);
      if (!this.sending) void this.send();
    });
  }

  private async send(): Promise<void> {
    this.sending = true;
    await nextTurn();
    for (let waitMs = RETRY_MS.first; this.calls.size > 0;) {
      const askedMs = await this.attempt(this.nextBatch());
      if (askedMs !== null && this.calls.size > 0) {
        // At random within a range, so that clients that were refused together do not come back together.
        const leastMs = Math.max(waitMs / 2, Math.min(MOST_ASKED_MS, askedMs));
        await sleep(leastMs * (1 + Math.random()), undefined, { ref: false });
      }
      waitMs = askedMs === null ? RETRY_MS.first : Math.min(RETRY_MS.most, 2 * waitMs);
    }
    this.sending = false;
    this.onIdle();
  }

  private nextBatch(): Call[] {
    const batch: Call[] = [];
    let bytes = 1;
    for (const call of this.calls) {
      const joins = isBatched(call.command) && !call.isAlone;
      bytes += Buffer.byteLength(call.body) + 1;
      if (batch.length > 0 && (!joins || bytes > HTTP_LIMITS.bodyBytes)) break;
      if (batch.push(call) === HTTP_LIMITS.batch || !joins) break;
    }
    return batch;
  }

  /** Null if it is done. Otherwise it should be retried, and this is the wait that the server asked for, or 0. */
  private async attempt(calls: Call[]): Promise<number | null> {
    for (const call of calls) call.wasSent = true;
    const request = requestOf(
      calls[0]!.command,
      calls.map(({ body }) => body),
    );
    try {
      const response = await this.server.send(request, ATTEMPT_MS);
      if (!RETRIED_STATUSES.includes(response.status)) {
        this.deliver(calls, response);
        return null;
      }
      const { detail = `status ${response.status}` } = isObject(response.json) ? response.json : {};
      this.trouble = `the server said: ${String(detail)}`;
      return response.retryAfterMs;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      this.trouble = `check that ${this.server.origin} can be reached (${code ?? message})`;
      return 0;
    }
  }

  private deliver(calls: Call[], { status, json }: HttpResponse): void {
    const results = (Array.isArray(json) ? json : [json]) as Result[];
    const refusal = isObject(json) && typeof json.code === 'string' ? (json as unknown as Rejection) : null;
    const isAnswer = status < 300 && results.length === calls.length && results.every(isObject);
    const errorFor = ({ command }: Call): Error =>
      refusal && status < 500
        ? rejectedError(command, refusal)
        : new Error(`${this.server.origin} answered ${status}: ${refusal?.detail ?? 'is it Paceline?'}`);
    // A lease's batch has several campaigns, and the token may have lost only one of them.
    const mayBeOne = status === 400 || status === 413 || (status === 403 && calls[0]!.command.type === 'lease');
    calls.forEach((call, index) => {
      if (isAnswer) this.settled(call).resolve(results[index]!);
      else if (calls.length > 1 && mayBeOne) call.isAlone = true;
      else this.settled(call).reject(errorFor(call));
    });
  }

  private expire(call: Call, timeoutMs: number): void {
    this.settled(call).reject(deadlineError(call.command, timeoutMs, call.wasSent, this.trouble));
  }

  private settled(call: Call): Call {
    this.calls.delete(call);
    clearTimeout(call.deadline);
    return call;
  }
}
