/** A server with the routing example open, for callers in Python. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { tokensFlags } from '../../support/served.ts';
import { serve } from './running.ts';

// A proxy of the machine's must not stand between Python and loopback.
export const env = { ...process.env, NO_PROXY: '127.0.0.1', no_proxy: '127.0.0.1' };

export async function routing() {
  const folder = scratchFolder();
  const server = await serve(join(folder, 'data'), ...tokensFlags(folder));
  const file = readFileSync(join(ROOT, 'docs/examples/routing.yaml'), 'utf8');
  await server.send('/v1/campaigns', file, { headers: { 'content-type': 'application/yaml' } });
  return { server, folder };
}
