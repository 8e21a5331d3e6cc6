/** One `paceline serve`, over connections that are kept open. */
import * as http from 'node:http';
import * as https from 'node:https';
import { text } from 'node:stream/consumers';
import { retryAfterMsOf } from '@paceline/runtime';
import type { HttpRequest } from './requests.ts';

/** Under the idle limits of most proxies, and of the server. */
const IDLE_MS = 30_000;

export interface HttpResponse {
  status: number;
  text: string;
  /** Undefined where the body is no JSON, as from a proxy. */
  json: unknown;
  /** From `Retry-After`, or 0. */
  retryAfterMs: number;
  /** It comes from an audit that lacks the ledger's latest entries. */
  isBehind: boolean;
}

function parsed(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

export class Server {
  private readonly base: URL;
  private readonly protocol: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly headers: Record<string, string>;

  constructor(url: unknown, token: unknown) {
    const base = typeof url === 'string' && URL.canParse(url) ? new URL(url) : null;
    if (!base || !/^https?:$/.test(base.protocol)) throw new TypeError('url must be like http://localhost:7224');
    if (token !== undefined && !(typeof token === 'string' && /^[!-~]+$/.test(token))) {
      throw new TypeError('token must be ASCII text with no spaces');
    }
    if (!base.pathname.endsWith('/')) base.pathname += '/';
    this.base = base;
    this.protocol = base.protocol === 'https:' ? https : http;
    this.agent = new this.protocol.Agent({ keepAlive: true, maxSockets: 256, timeout: IDLE_MS });
    this.headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  }

  get origin(): string {
    return this.base.origin;
  }

  /** The path is sent as it is, since a URL would take a campaign named ".." for a step up. */
  async send({ method, path, body }: HttpRequest, timeoutMs: number): Promise<HttpResponse> {
    const { base, agent, headers } = this;
    const request = this.protocol.request(base, { method, path: base.pathname + path, agent, headers });
    const timer = setTimeout(() => request.destroy(new Error('it did not answer in time')), timeoutMs);
    try {
      const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
        request.on('response', resolve).on('error', reject).end(body);
      });
      const received = await text(response);
      const retryAfterMs = retryAfterMsOf(response.headers['retry-after']);
      const isBehind = 'paceline-audit' in response.headers;
      return { status: response.statusCode!, text: received, json: parsed(received), retryAfterMs, isBehind };
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.agent.destroy();
  }
}
