/** One request that has been let in: what it carries, and the ways to act for it. */
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Reads, Statement, StatementQuery, Viewer } from '@paceline/console/serving';
import { mostBytesOf } from '@paceline/campaign';
import { HTTP_LIMITS, isRejection, RejectedError, type Result } from '@paceline/client';
import type { Command } from '@paceline/schemas';
import { viewerOf } from './access.ts';
import type { Admission } from './admission/admission.ts';
import type { Reply } from './admission/dispatcher.ts';
import type { RequestLoad } from './admission/load.ts';
import { SMALL_BYTES } from './admission/parsing.ts';
import { type Body, commandsOf, parseBody, type Parsed, type Received } from './api/bodies.ts';
import type { Backend } from './backend.ts';
import { Problem, problem, type ProblemBody, problemWith, rejected } from './problems.ts';
import type { Holder } from './tokens.ts';

/** Checking an item, however short, takes about as long as parsing so many bytes. */
const ITEM_BYTES = 100;

const tooLarge = (error: RejectedError): Problem => problemWith(error, 'too-large', error.message);

export class Exchange {
  /** To add to the answer. */
  headers: Record<string, string> | undefined;

  constructor(
    readonly holder: Holder,
    private readonly message: IncomingMessage,
    private readonly backend: Backend,
    private readonly admission: Admission,
    private readonly load: RequestLoad,
  ) {}

  get query(): URLSearchParams {
    return new URLSearchParams(this.message.url!.replace(/^[^?]*/, ''));
  }

  get accepts(): string {
    return this.message.headers.accept ?? '';
  }

  get viewer(): Viewer {
    return viewerOf(this.holder);
  }

  async body(mostBytes: number = HTTP_LIMITS.bodyBytes): Promise<Received> {
    const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = this.message.headers;
    if (encoding !== 'identity') throw problem('wrong-type', 'a body cannot be compressed');
    const bytes = await this.load.receive(this.message, mostBytes);
    if (!isUtf8(bytes)) throw problem('malformed', 'the body is not UTF-8');
    const text = bytes.toString();
    return {
      text: text[0] === '\ufeff' ? text.slice(1) : text,
      mediaType: type.split(';', 1)[0]!.trim().toLowerCase(),
    };
  }

  /** What the body says. A batch is admitted as soon as its length is known, so that refusing it costs little. */
  async commands(body: Body, campaign: string | null): Promise<Command | Command[]> {
    const { sender } = this.load;
    if (campaign !== null) this.admission.dispatcherOf(campaign).checkKeepingUp(sender);
    const received = await this.body(Math.max(HTTP_LIMITS.bodyBytes, mostBytesOf(body.forms[0]!.type)));
    const { bodyBytes } = this.load;
    const admit = (): Parsed => {
      const parsed = parseBody(body, received);
      this.load.take('commands', parsed.batchLength ?? 0);
      return parsed;
    };
    // A large body waits as text, which takes far less memory than what it says.
    const early = bodyBytes <= SMALL_BYTES ? admit() : null;
    const size = bodyBytes + (early?.batchLength ?? 0) * ITEM_BYTES;
    return this.admission.parsing.inTurn(sender, size, () => commandsOf(body, campaign ?? '', early ?? admit()));
  }

  /** Resolves once the ledger has taken the command. */
  async send(command: Command): Promise<Result> {
    this.load.take('commands', 1);
    const reply = (await this.dispatch([command]))[0]!;
    if (reply instanceof RejectedError) throw tooLarge(reply);
    if (isRejection(reply)) throw rejected(reply);
    return reply;
  }

  /** For a batch from `commands`. A rejection is one item's answer. If any has no answer, the whole batch fails. */
  async sendBatch(commands: readonly Command[]): Promise<(Result | ProblemBody)[]> {
    const replies = commands.length > 0 ? await this.dispatch(commands) : [];
    return replies.map((reply) => (reply instanceof RejectedError ? tooLarge(reply).body : reply));
  }

  /** For commands of any campaigns. One that has no answer gets its problem, unless none has an answer. */
  async sendEach(commands: readonly Command[]): Promise<(Result | ProblemBody)[]> {
    const bytes = this.load.bodyBytes / commands.length;
    const replies = await Promise.allSettled(commands.map((command) => this.dispatch([command], bytes)));
    return replies.map((reply) => {
      if ('value' in reply)
        return reply.value[0] instanceof RejectedError ? tooLarge(reply.value[0]).body : reply.value[0]!;
      if (reply.reason instanceof Problem && replies.some((other) => 'value' in other)) return reply.reason.body;
      throw reply.reason;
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

  /** Call it after a `read`, which waits for the audit. */
  async statement(query: StatementQuery): Promise<Statement> {
    const answer = await this.backend.audit!.statement(query);
    if ('warning' in answer && answer.warning !== null)
      this.headers = { ...this.headers, 'paceline-warning': answer.warning };
    return answer;
  }

  /** They are all for one campaign. */
  private dispatch(commands: readonly Command[], bytes = this.load.bodyBytes): Promise<Reply[]> {
    for (const command of commands) command.actor = this.holder.name ?? command.actor;
    return this.admission.dispatcherOf(commands[0]!.campaign).send(this.load.sender, commands, bytes);
  }
}
