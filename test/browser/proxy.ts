/** A proxy that ends TLS and mounts a server under a path, as one in front of a deployment would. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { onTestFinished } from 'vitest';

export async function proxied(target, mount) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', '-'];
  const pem = execFileSync('openssl', ['req', '-x509', ...key, '-subj', '/CN=proxy'], { stdio: 'pipe' });
  const proxy = createServer({ key: pem, cert: pem }, (asked, answer) => {
    if (!asked.url.startsWith(mount)) return void answer.writeHead(404).end();
    const headers = { ...asked.headers, host: new URL(target).host };
    const passed = request(`${target}/${asked.url.slice(mount.length)}`, { method: asked.method, headers }, (given) =>
      given.pipe(answer.writeHead(given.statusCode, given.headers)),
    );
    asked.pipe(passed.on('error', () => answer.destroy()));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void proxy.close().closeAllConnections());
  await once(proxy, 'listening');
  return `https://127.0.0.1:${proxy.address().port}${mount}`;
}
