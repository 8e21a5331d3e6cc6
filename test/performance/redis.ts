/** What a bidder might ask in place of a lease: a Redis script that takes from a budget once for each id, synced to disk. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { until } from '../kafka/instance.ts';

const run = promisify(execFile);

const SCRIPT = `
  if not redis.call('set', KEYS[1], 'void', 'nx') then return redis.call('get', KEYS[1]) end
  if redis.call('incrby', 'spent', ARGV[1]) > 1e12 then return 'void' end
  redis.call('set', KEYS[1], 'take')
  return 'take'`;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `${port}`;
}

/** It needs `redis-server`, `redis-cli` and `redis-benchmark` on the path. */
export async function startRedis(folder) {
  const port = await freePort();
  const durable = ['--dir', folder, '--save', '', '--appendonly', 'yes', '--appendfsync', 'always'];
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, ...durable], { stdio: 'ignore' });
  await once(child, 'spawn');
  const load = () => run('redis-cli', ['-p', port, 'script', 'load', SCRIPT]).catch(() => null);
  const sha = (await until('Redis to start', load)).stdout.trim();
  const clients = ['-p', port, '-c', '32', '-n', '100000', '-r', '2000000000', '--csv'];
  return {
    async rate() {
      const { stdout } = await run('redis-benchmark', [...clients, 'evalsha', sha, '1', 'id:__rand_int__', '2000']);
      return Number(stdout.trim().split('\n').at(-1).split('"')[3]);
    },
    stop: () => (child.kill(), once(child, 'exit')),
  };
}
