/**
 * Makes the real broker behave as a hosted service might: a proxy that offers fewer versions of requests, and has the
 * broker refuse some keys of a topic's configuration.
 */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { brokers } from './fresh-topics.ts';

const [API_VERSIONS, CREATE_TOPICS] = [18, 19];

/** Passes on each size-prefixed message, once `edit` has changed it in place. */
function forward(from, to, edit) {
  let held = Buffer.alloc(0);
  from.on('close', () => to.destroy()).on('error', () => to.destroy());
  from.on('data', (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 4 && held.length >= 4 + held.readInt32BE(0)) {
      const message = held.subarray(0, 4 + held.readInt32BE(0));
      held = held.subarray(message.length);
      edit(message.subarray(4));
      to.write(message);
    }
  });
}

function overwrite(message, old, fresh) {
  for (let at = message.indexOf(old); at >= 0; at = message.indexOf(old, at + 1)) fresh.copy(message, at);
}

function addressBytes(host, port) {
  const bytes = Buffer.from(`${host}....`);
  bytes.writeInt32BE(port, host.length);
  return bytes;
}

/** `newest` caps versions by the request's key. `sent` gathers each `KEY vVERSION` that a client sends. */
export async function hostedFront({ newest = {}, refused = [] }) {
  const [host, port] = brokers.split(',')[0].split(':');
  const sent = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const broker = connect({ host, port, noDelay: true });
    const asked = [];
    forward(client, broker, (request) => {
      const key = request.readInt16BE(0);
      asked.push(key);
      sent.add(`${key} v${request.readInt16BE(2)}`);
      if (key !== CREATE_TOPICS) return;
      for (const name of refused) overwrite(request, name, Buffer.alloc(name.length, 'x'));
    });
    forward(broker, client, (answer) => {
      overwrite(answer, addressBytes(host, Number(port)), addressBytes(host, ownPort));
      if (asked.shift() !== API_VERSIONS) return;
      // Version 0: a correlation id, an error code and a count, then each key with its oldest and newest version.
      for (let at = 10; at < answer.length; at += 6) {
        const [key, oldest, usual] = [0, 2, 4].map((field) => answer.readInt16BE(at + field));
        answer.writeInt16BE(Math.min(oldest, newest[key] ?? usual), at + 2);
        answer.writeInt16BE(newest[key] ?? usual, at + 4);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const ownPort = server.address().port;
  onTestFinished(() => void server.close());
  return { brokers: `127.0.0.1:${ownPort}`, sent };
}
