/** The live pages and their JSON, read-only, over an audit that may be being written. */
import { readAudit, SharedReader, statementText } from '@paceline/audit/reading';
import { listen, type Listening } from '@paceline/http';
import { fastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Viewer } from '../views/links.ts';
import { checkExposure, refusalOf } from './access.ts';
import { HttpError, statementIn } from './address.ts';
import { CSV_HEADERS, framed, PAGE_HEADERS, PAGE_PATHS, problemPage, signedOutPage } from './frame.ts';
import { ROUTES } from './routes.ts';

export interface ServeOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  token?: string | undefined;
  /** Hears why a request failed, which its sender is not told. */
  warn(message: string): void;
}

const CHALLENGE = { 'www-authenticate': 'Basic realm="Paceline audit"' };

function send(
  request: FastifyRequest,
  reply: FastifyReply,
  status: number,
  json: unknown,
  page: () => string,
): FastifyReply {
  reply.code(status).headers(PAGE_HEADERS);
  return request.url.startsWith('/api/') ? reply.send(json) : reply.type('text/html; charset=utf-8').send(page());
}

function addRoutes(server: FastifyInstance, dbPath: string, options: ServeOptions): void {
  const reader = new SharedReader(dbPath);
  const signedIn = options.token === undefined ? null : { name: 'Shared token', role: 'viewer' };
  const viewer: Viewer = { signedIn, campaigns: null, mayChange: false };
  const refuse = (request: FastifyRequest, reply: FastifyReply, status: number, error: string): FastifyReply =>
    send(request, reply, status, { error }, () => problemPage(status, error, status === 401 ? null : viewer));
  server.addHook('onRequest', async (request, reply) => {
    const refusal = refusalOf(request.headers, options.token);
    if (refusal?.status === 401) reply.headers(CHALLENGE);
    if (refusal) return refuse(request, reply, refusal.status, refusal.message);
    if (request.method === 'GET' || request.method === 'HEAD') return;
    return refuse(request, reply.header('allow', 'GET, HEAD'), 405, 'The audit is read-only.');
  });
  if (signedIn)
    server.get('/sign-out', (request, reply) => send(request, reply.headers(CHALLENGE), 401, null, signedOutPage));
  for (const path of PAGE_PATHS) {
    for (const prefix of ['', '/api']) {
      server.get(prefix + path, async (request, reply) => {
        const visit = { path, query: new URLSearchParams(request.url.replace(/^[^?]*/, '')), viewer, isBehind: false };
        const asked = path === '/spend' ? await reader.read(({ db }) => statementIn(db, visit)) : undefined;
        const statement = asked && statementText(dbPath, asked);
        if (asked?.format === 'csv' && 'text' in statement!) return reply.headers(CSV_HEADERS).send(statement.text);
        const { status = 200, json, page } = await reader.read((reading) => ROUTES[path](reading, visit, statement));
        return send(request, reply, status, json, () => framed(page(), visit));
      });
    }
  }
  server.setNotFoundHandler((request, reply) => refuse(request, reply, 404, 'There is nothing at this address.'));
  server.setErrorHandler((error: Error, request, reply) => {
    if (error instanceof HttpError) return refuse(request, reply, error.status, error.message);
    options.warn(error.message);
    return refuse(request, reply, 503, "The audit could not be read. The server's output says why.");
  });
}

export async function serveAudit(dbPath: string, options: ServeOptions): Promise<Listening> {
  const { host, port, token } = options;
  checkExposure(host, token);
  readAudit(dbPath, () => undefined);
  const server = fastify({ forceCloseConnections: true, requestTimeout: 30_000 });
  addRoutes(server, dbPath, options);
  return listen(server, host, port);
}
