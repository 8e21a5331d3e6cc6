/** Reaches the services through `paceline serve`, with a lane for each campaign or lease that has a call unfinished. */
import type { Transport } from '../results.ts';
import { HttpLane } from './lane.ts';
import { nonFiniteRejection } from './requests.ts';
import { type HttpResponse, Server } from './server.ts';

export interface HttpTransport extends Transport {
  /** One try at a route that takes no command. */
  get(path: string): Promise<HttpResponse>;
}

async function checkReachable(server: Server, timeoutMs: number): Promise<void> {
  const { status, text } = await server
    .send({ method: 'GET', path: 'healthz' }, timeoutMs)
    .catch((cause: NodeJS.ErrnoException) => {
      throw new Error(`cannot reach ${server.origin} (${cause.code ?? cause.message}); check the url`, { cause });
    });
  if (status === 401) throw new Error(`${server.origin} does not know the token`);
  if (status !== 200 || text !== 'ok\n')
    throw new Error(`${server.origin} answered ${status}, and not as Paceline does; check the url`);
}

/** Rejects at once if the server cannot be reached, or does not know the token. */
export async function connectOverHttp(url: unknown, token: unknown, timeoutMs: number): Promise<HttpTransport> {
  const server = new Server(url, token);
  await checkReachable(server, timeoutMs).catch((error: unknown) => {
    server.close();
    throw error;
  });
  const lanes = new Map<string, HttpLane>();
  return {
    call(command, deadlineMs) {
      const lane = command.type === 'lease' ? `lease ${command.id}` : `campaign ${command.campaign}`;
      const rejection = nonFiniteRejection(command);
      if (rejection) return Promise.resolve(rejection);
      if (!lanes.has(lane)) lanes.set(lane, new HttpLane(server, () => lanes.delete(lane)));
      return lanes.get(lane)!.call(command, deadlineMs);
    },
    get: (path) => server.send({ method: 'GET', path }, timeoutMs),
    finish: async () => server.close(),
  };
}
