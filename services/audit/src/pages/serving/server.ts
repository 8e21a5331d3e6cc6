/** The live pages and their JSON, read-only, over an audit that may be being written. */
import type { AddressInfo } from 'node:net';
import { InputError } from '@paceline/messages';
import { fastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { readAudit } from '../../store/database.ts';
import { html } from '../markup.ts';
import { CONTENT_POLICY, renderPage } from '../views/page.ts';
import { checkExposure, refusalOf } from './access.ts';
import { type Answer, HttpError, navigation, ROUTES } from './routes.ts';

export interface ServeOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  token?: string | undefined;
  /** Hears why a request failed, which its sender is not told. */
  warn(message: string): void;
}

export interface AuditServer {
  url: string;
  close(): Promise<void>;
}

const HEADERS = {
  'content-security-policy': `${CONTENT_POLICY}; frame-ancestors 'none'`,
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

const LISTEN_REMEDIES: Record<string, string> = {
  EADDRINUSE: 'is in use; give another --port',
  EACCES: 'is not open to this user; give a --port above 1023',
  EADDRNOTAVAIL: 'is not an address of this machine; give another --host',
  ENOTFOUND: 'is not a known host; give another --host',
};

function send(request: FastifyRequest, reply: FastifyReply, { status, json, page }: Answer): FastifyReply {
  reply.code(status).headers(HEADERS);
  return request.url.startsWith('/api/')
    ? reply.send(json)
    : reply.type('text/html; charset=utf-8').send(renderPage(page()));
}

function problem(status: number, error: string): Answer {
  const body = html`<article>
    <section><p class="headline">${error}</p></section>
  </article>`;
  return { status, json: { error }, page: () => ({ title: String(status), navigation: navigation(), body }) };
}

function addRoutes(server: FastifyInstance, dbPath: string, options: ServeOptions): void {
  server.addHook('onRequest', async (request, reply) => {
    const refusal = refusalOf(request.headers, options.token);
    if (refusal?.status === 401) reply.header('www-authenticate', 'Basic realm="Paceline audit"');
    if (refusal) return send(request, reply, problem(refusal.status, refusal.message));
    if (request.method === 'GET' || request.method === 'HEAD') return;
    return send(request, reply.header('allow', 'GET, HEAD'), problem(405, 'The audit is read-only.'));
  });
  for (const [path, route] of Object.entries(ROUTES)) {
    for (const prefix of ['', '/api']) {
      server.get(prefix + path, (request, reply) => {
        const query = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
        // A connection for each request holds no lock between them, and follows a file that was rebuilt.
        return send(
          request,
          reply,
          readAudit(dbPath, (db) => route(db, query)),
        );
      });
    }
  }
  server.setNotFoundHandler((request, reply) =>
    send(request, reply, problem(404, 'There is nothing at this address.')),
  );
  server.setErrorHandler((error: Error, request, reply) => {
    if (error instanceof HttpError) return send(request, reply, problem(error.status, error.message));
    options.warn(error.message);
    return send(request, reply, problem(503, "The audit could not be read. The server's output says why."));
  });
}

export async function serveAudit(dbPath: string, options: ServeOptions): Promise<AuditServer> {
  const { host, port, token } = options;
  checkExposure(host, token);
  readAudit(dbPath, () => undefined);
  const server = fastify({ forceCloseConnections: true, requestTimeout: 30_000 });
  addRoutes(server, dbPath, options);
  try {
    await server.listen({ host, port });
  } catch (cause) {
    const remedy = LISTEN_REMEDIES[(cause as NodeJS.ErrnoException).code ?? ''];
    throw remedy ? new InputError(`${host}:${port} ${remedy}`, { cause }) : cause;
  }
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`;
  return { url, close: () => server.close() };
}
