import { onTestFinished } from 'vitest';
import { Served } from '../../support/served.ts';

/** A server on a data folder, which is killed when the test ends. */
export async function serve(data, ...flags) {
  const server = await Served.start(['--data', data, ...flags]);
  onTestFinished(() => server.stop());
  return server;
}
