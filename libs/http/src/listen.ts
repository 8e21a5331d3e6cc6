import type { AddressInfo } from 'node:net';
import { InputError } from '@paceline/messages';
import type { FastifyInstance } from 'fastify';

export interface Listening {
  url: string;
  close(): Promise<void>;
}

const REMEDIES: Record<string, string> = {
  EADDRINUSE: 'is in use; give another --port',
  EACCES: 'is not open to this user; give a --port above 1023',
  EADDRNOTAVAIL: 'is not an address of this machine; give another --host',
  ENOTFOUND: 'is not a known host; give another --host',
};

/** Port 0 takes any free one. */
export async function listen(server: FastifyInstance, host: string, port: number): Promise<Listening> {
  try {
    await server.listen({ host, port });
  } catch (cause) {
    const remedy = REMEDIES[(cause as NodeJS.ErrnoException).code ?? ''];
    throw remedy ? new InputError(`${host}:${port} ${remedy}`, { cause }) : cause;
  }
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`;
  return { url, close: () => server.close() };
}
