/** What is soaked. Each gives its HTTP server, its processes with the threads to measure, its audit file and `stop`. */
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startLocalCluster } from '../../../infra/broker/local-cluster.ts';
import { Deployment } from '../../kafka/deployment.ts';
import { Served } from '../../support/served.ts';
import { PROBED } from '../heap.ts';

/** A server's audit thread takes none of the process's flags, but does take these. */
const ENV = { NODE_OPTIONS: PROBED.join(' ') };

async function startServer(name, args, env) {
  const server = await Served.start(args, { ...env, ...ENV });
  const lines = [];
  for (const input of [server.child.stdout, server.child.stderr])
    createInterface({ input }).on('line', (line) => lines.push(line));
  return { server, probed: { name, child: server.child, lines, threads: ['main', 'audit-keeper'] } };
}

/** It has no retention, since each new audit file would start the audit afresh, and hide what it had gathered. */
async function serve(scratch) {
  const folder = join(scratch, 'data');
  const { server, probed } = await startServer('serve', ['--data', folder], process.env);
  return { server, processes: [probed], db: join(folder, 'audit.db'), stop: () => server.stop() };
}

/** The four services apart, behind a gateway. The retention has them make checkpoints. */
async function kafka(scratch) {
  const cluster = await startLocalCluster();
  const deployment = new Deployment(cluster.brokers, scratch);
  await deployment.succeed(['topics', 'create', '--partitions', '2', '--retention', '10m']);
  const services = Object.values(await deployment.startAll(() => ENV));
  const { server, probed } = await startServer('gateway', ['--db', join(scratch, 'gateway.db')], deployment.env);
  return {
    server,
    processes: [...services.map(({ service, child, lines }) => ({ name: service, child, lines })), probed],
    db: deployment.db,
    brokerLog: join(cluster.nodes[0].folder, 'server.log'),
    stop: () => Promise.all([server.stop(), deployment.stop()]).then(() => cluster.stop()),
  };
}

export const SYSTEMS = { serve, kafka };
