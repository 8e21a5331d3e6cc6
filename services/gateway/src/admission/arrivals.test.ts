import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Arrivals } from './arrivals.ts';

it('a lull comes once every waiting connection is accepted', async () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  const [arrivals, accepted] = [new Arrivals(), []];
  const server = createServer((socket) => void (arrivals.note(), accepted.push(socket))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  expect(arrivals.lull()).toBeUndefined();
  const sockets = Array.from({ length: 30 }, () => connect(server.address().port, '127.0.0.1'));
  onTestFinished(() => void (vi.restoreAllMocks(), sockets.forEach((each) => each.destroy()), server.close()));
  await once(server, 'connection');
  await arrivals.lull();
  expect(accepted).toHaveLength(30);
});

it('connections that never stop do not put it off for ever', async () => {
  const arrivals = new Arrivals();
  let next;
  const come = () => void (arrivals.note(), (next = setImmediate(come)));
  come();
  onTestFinished(() => clearImmediate(next));
  await expect(arrivals.lull()).resolves.toBeUndefined();
});
