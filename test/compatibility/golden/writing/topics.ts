/** What a deployment that is stopped after some commands leaves in its topics. */
import { setImmediate as settle } from 'node:timers/promises';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';

const SNAPSHOTS = ['primal-snapshots', 'ledger-snapshots', 'dual-snapshots'] as const;
const TOPICS = ['commands', 'proposals', 'entries', 'prices', 'decisions', ...SNAPSHOTS] as const;

/** By topic, each record in base64. */
export async function topicsAfter(commands: Command[]): Promise<Record<string, string[]>> {
  const log = new EmbeddedLog({ retain: 'all', batchRecords: Infinity, capacityBytes: Infinity });
  // With no pauses, the dual and the snapshots are done one turn after the ledger.
  const slicing = { ms: Infinity, pause: settle };
  const ring = new Ring(log, { ticks: false, slicing, snapshots: { commands: 100, bytesPerCommand: Infinity } });
  await ring.send(commands);
  await ring.drained();
  await settle();
  ring.stop();
  const topics = {};
  for (const topic of TOPICS) {
    const { start, end } = await log.range(topic, 0);
    if (start === end) throw new Error(`nothing was written to ${topic}`);
    const [reader, values] = [log.read(topic, 0, start), (topics[topic] = [])];
    while (values.length < end - start)
      values.push(...(await reader.next()).map(({ value }) => value.toString('base64')));
  }
  return topics;
}
