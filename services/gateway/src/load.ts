/** Bounds what the gateway holds at once. Past any bound a request is shed, before it has cost much. */
import type { IncomingMessage } from 'node:http';
import { HTTP_LIMITS } from '@paceline/client';
import { problem } from './problems.ts';

const MOST = { requests: 10_000, commands: 10_000, bodyBytes: 16 << 20, reads: 64 };

const WORDS: Record<keyof typeof MOST, string> = {
  requests: 'requests',
  commands: 'commands',
  bodyBytes: 'bytes of bodies',
  reads: 'reads of the audit',
};

export type Load = Record<keyof typeof MOST, number>;

export const noLoad = (): Load => ({ requests: 0, commands: 0, bodyBytes: 0, reads: 0 });

const tooLarge = (): Error => problem('too-large', `a body may have ${HTTP_LIMITS.bodyBytes} bytes at most`);

/** One request's part of the load. */
export class RequestLoad {
  private readonly own = noLoad();

  constructor(private readonly total: Load) {}

  take(kind: keyof Load, amount: number): void {
    if (this.total[kind] + amount > MOST[kind])
      throw problem('overloaded', `over ${MOST[kind]} ${WORDS[kind]} would be under way; nothing was sent`);
    this.total[kind] += amount;
    this.own[kind] += amount;
  }

  release(): void {
    for (const kind in this.own) this.total[kind as keyof Load] -= this.own[kind as keyof Load];
  }

  /** What follows a refusal is read and dropped, since closing the connection could lose the answer. */
  receive(message: IncomingMessage): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      if (Number(message.headers['content-length']) > HTTP_LIMITS.bodyBytes) throw tooLarge();
      const chunks: Buffer[] = [];
      const keep = (chunk: Buffer): void => {
        try {
          if (this.own.bodyBytes + chunk.length > HTTP_LIMITS.bodyBytes) throw tooLarge();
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
