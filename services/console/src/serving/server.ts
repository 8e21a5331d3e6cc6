/** The live pages and their JSON, read-only, over an audit that may be being written. */
import { readAudit, SharedReader } from '@paceline/audit/reading';
import { listen, type Listening } from '@paceline/http';
import { fastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { renderPage } from '../views/page.ts';
import { checkExposure, refusalOf } from './access.ts';
import { PAGE_HEADERS, problemPage, type Viewer } from './frame.ts';
import { HttpError, ROUTES } from './routes.ts';

export interface ServeOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  token?: string | undefined;
  /** Hears why a request failed, which its sender is not told. */
  warn(message: string): void;
}

const ANYONE: Viewer = { campaigns: null, mayChange: false };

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

function refuse(request: FastifyRequest, reply: FastifyReply, status: number, error: string): FastifyReply {
  return send(request, reply, status, { error }, () => problemPage(status, error));
}

function addRoutes(server: FastifyInstance, dbPath: string, options: ServeOptions): void {
  const reader = new SharedReader(dbPath);
  server.addHook('onRequest', async (request, reply) => {
    const refusal = refusalOf(request.headers, options.token);
    if (refusal?.status === 401) reply.header('www-authenticate', 'Basic realm="Paceline audit"');
    if (refusal) return refuse(request, reply, refusal.status, refusal.message);
    if (request.method === 'GET' || request.method === 'HEAD') return;
    return refuse(request, reply.header('allow', 'GET, HEAD'), 405, 'The audit is read-only.');
  });
  for (const [path, route] of Object.entries(ROUTES)) {
    for (const prefix of ['', '/api']) {
      server.get(prefix + path, async (request, reply) => {
        const query = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
        const { status, json, page } = await reader.read((reading) => route(reading, query, ANYONE));
        return send(request, reply, status, json, () => renderPage(page()));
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
