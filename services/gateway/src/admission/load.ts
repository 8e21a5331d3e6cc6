/**
 * Bounds what the gateway holds at once. Past any bound a request is shed, before it has cost much.
 *
 * What its sender holds, what its caller holds and what everybody holds must add up to three times `MOST` at most. So a
 * lone sender may have `MOST`, a caller with many lines half as much again, and each leaves room for the others.
 */
import type { IncomingMessage } from 'node:http';
import { problem } from '../problems.ts';
import type { Sender } from './sender.ts';

const MOST = { requests: 10_000, commands: 10_000, bodyBytes: 16 << 20, reads: 64 };

const WORDS: Record<Kind, string> = {
  requests: 'requests',
  commands: 'commands',
  bodyBytes: 'bytes of bodies',
  reads: 'reads of the audit',
};

type Kind = keyof typeof MOST;
type Amounts = Record<Kind, number>;

const nothing = (): Amounts => ({ requests: 0, commands: 0, bodyBytes: 0, reads: 0 });

/** What everybody holds, or a caller, or a sender. It is kept while it has a request under way. */
export class Load {
  readonly held = nothing();
  private readonly parts = new Map<string, Load>();
  private users = 0;

  enter(name: string): Load {
    const part = this.parts.get(name) ?? new Load();
    if (part.users++ === 0) this.parts.set(name, part);
    return part;
  }

  leave(name: string): void {
    if (--this.parts.get(name)!.users === 0) this.parts.delete(name);
  }
}

/** One request's part of the load. It must be released. */
export class RequestLoad {
  private readonly own = nothing();
  private readonly levels: readonly [all: Load, caller: Load, sender: Load];

  constructor(
    all: Load,
    readonly sender: Sender,
  ) {
    const caller = all.enter(sender.caller);
    this.levels = [all, caller, caller.enter(sender.line)];
  }

  get bodyBytes(): number {
    return this.own.bodyBytes;
  }

  take(kind: Kind, amount: number): void {
    const { levels } = this;
    if (levels.reduce((sum, { held }) => sum + held[kind] + amount, 0) > levels.length * MOST[kind]) {
      const detail = `too many ${WORDS[kind]} are under way for this token and campaign; nothing was sent`;
      throw problem('overloaded', detail);
    }
    for (const { held } of levels) held[kind] += amount;
    this.own[kind] += amount;
  }

  release(): void {
    for (const { held } of this.levels) for (const kind in held) held[kind as Kind] -= this.own[kind as Kind];
    const [all, caller] = this.levels;
    caller.leave(this.sender.line);
    all.leave(this.sender.caller);
  }

  /** What follows a refusal is read and dropped, since closing the connection could lose the answer. */
  receive(message: IncomingMessage, most: number): Promise<Buffer> {
    const tooLarge = (): Error => problem('too-large', `a body may have ${most} bytes at most`);
    return new Promise((resolve, reject) => {
      if (Number(message.headers['content-length']) > most) throw tooLarge();
      const chunks: Buffer[] = [];
      const keep = (chunk: Buffer): void => {
        try {
          if (this.own.bodyBytes + chunk.length > most) throw tooLarge();
          this.take('bodyBytes', chunk.length);
          chunks.push(chunk);
        } catch (error) {
          message.off('data', keep).resume();
          chunks.length = 0;
          reject(error as Error);
        }
      };
      const cutShort = (): void => reject(problem('too-slow', 'the body was cut short'));
      if (message.destroyed) return cutShort();
      message.on('data', keep);
      message.on('end', () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)));
      message.on('close', () => message.readableEnded || cutShort());
    });
  }
}
