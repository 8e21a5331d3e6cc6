/** One request that has been let in: what it carries, and the ways to act for it. */
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Reads, Viewer } from '@paceline/console/serving';
import { DeadlineError, isRejection, RejectedError, type Result } from '@paceline/client';
import { LogUnavailableError } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { hasRight } from './access.ts';
import type { Received } from './api/bodies.ts';
import type { Backend } from './backend.ts';
import type { RequestLoad } from './load.ts';
import { Problem, problem, type ProblemBody, rejected, STATUSES } from './problems.ts';
import type { Holder } from './tokens.ts';

const ANSWER_MS = 10_000;

/** Anything else is a fault, which is logged. */
function problemOf(error: unknown, { campaign, id }: Command): unknown {
  const about = (code: keyof typeof STATUSES, detail: string): Problem =>
    new Problem(STATUSES[code], { code, detail, campaign, id });
  if (error instanceof RejectedError) return about('too-large', error.message);
  if (error instanceof LogUnavailableError) return about('unavailable', `${error.message}; retry with the same id`);
  if (!(error instanceof DeadlineError)) return error;
  return about(
    'no-answer',
    `the ledger gave no answer in ${ANSWER_MS / 1000} s, and the command may yet take effect; retry with the same id`,
  );
}

export class Exchange {
  /** To add to the answer. */
  headers: Record<string, string> | undefined;

  constructor(
    readonly holder: Holder,
    private readonly message: IncomingMessage,
    private readonly backend: Backend,
    private readonly load: RequestLoad,
  ) {}

  get query(): URLSearchParams {
    return new URLSearchParams(this.message.url!.replace(/^[^?]*/, ''));
  }

  get viewer(): Viewer {
    return { campaigns: this.holder.campaigns, mayChange: hasRight(this.holder, 'change') };
  }

  async body(): Promise<Received> {
    const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = this.message.headers;
    if (encoding !== 'identity') throw problem('wrong-type', 'a body cannot be compressed');
    const bytes = await this.load.receive(this.message);
    if (!isUtf8(bytes)) throw problem('malformed', 'the body is not UTF-8');
    const text = bytes.toString();
    return {
      text: text[0] === '\ufeff' ? text.slice(1) : text,
      mediaType: type.split(';', 1)[0]!.trim().toLowerCase(),
    };
  }

  /** Resolves once the ledger has taken the command. */
  async send(command: Command): Promise<Result> {
    this.load.take('commands', 1);
    const result = await this.call(command);
    if (isRejection(result)) throw rejected(result);
    return result;
  }

  /** A rejection is one item's answer. If any has no answer, the whole batch fails. */
  async sendBatch(commands: readonly Command[]): Promise<(Result | ProblemBody)[]> {
    this.load.take('commands', commands.length);
    const settled = await Promise.allSettled(commands.map((command) => this.call(command)));
    return settled.map((each) => {
      if (each.status === 'fulfilled') return each.value;
      if (each.reason instanceof Problem && each.reason.status < 500) return each.reason.body;
      throw each.reason;
    });
  }

  async read<Name extends keyof Reads>(
    name: Name,
    ...values: Parameters<Reads[Name]>
  ): Promise<{ value: ReturnType<Reads[Name]>; isBehind: boolean }> {
    const { audit } = this.backend;
    if (!audit) throw problem('not-found', 'this gateway keeps no audit; ask one that was started without --no-audit');
    this.load.take('reads', 1);
    const answer = await audit.read(name, ...values);
    if (answer.isBehind) this.headers = { 'paceline-audit': 'behind' };
    return answer;
  }

  private call(command: Command): Promise<Result> {
    command.actor = this.holder.name ?? command.actor;
    return this.backend.transport.call(command, ANSWER_MS).catch((error: unknown) => {
      throw problemOf(error, command);
    });
  }
}
