/** The routes that an orchestrator and Prometheus ask. */
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Registry } from 'prom-client';

export interface Status {
  registry: Registry;
  /** Why the process is not ready. Empty if it is. */
  unready(): string[];
}

const TEXT = 'text/plain; charset=utf-8';

async function answer(path: string, { registry, unready }: Status): Promise<[number, string, string]> {
  if (path === '/healthz') return [200, TEXT, 'ok\n'];
  if (path === '/metrics') return [200, registry.contentType, await registry.metrics()];
  if (path !== '/readyz') return [404, TEXT, 'try /healthz, /readyz or /metrics\n'];
  const reasons = unready();
  return reasons.length === 0 ? [200, TEXT, 'ready\n'] : [503, TEXT, `${reasons.join('\n')}\n`];
}

function send(response: ServerResponse, [code, type, body]: [number, string, string]): void {
  response.writeHead(code, { 'content-type': type }).end(body);
}

/** Serves until the process ends, and gives the port. */
export async function serveStatus(host: string, port: number, status: Status): Promise<number> {
  const server = createServer(({ url = '' }, response) => {
    answer(url.split('?')[0]!, status).then(
      (reply) => send(response, reply),
      ({ message }: Error) => send(response, [500, TEXT, `${message}\n`]),
    );
  });
  // An empty host would mean every interface.
  await once(server.listen(port, host || '127.0.0.1'), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    const remedy =
      code === 'EADDRINUSE' ? 'give each process its own --http-port' : 'check --http-host and --http-port';
    throw new Error(`cannot listen on ${host}:${port} (${code}): ${remedy}`);
  });
  return (server.address() as AddressInfo).port;
}
