import { Loop } from '@paceline/engine';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog, Receiver } from '@paceline/runtime';
import { postingFrames } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';

function commandsWith(lag) {
  const streams = Array.from({ length: 6 }, (_, index) => trafficOf(randomFrom(index, 'lag'), `c${index}`, 400));
  const commands = streams[0].flatMap((_, index) => streams.map((stream) => stream[index]));
  return commands
    .filter(({ type }) => type !== 'close')
    .map((each) =>
      each.type === 'open' ? { ...each, settings: JSON.stringify({ ...JSON.parse(each.settings), lag }) } : each,
    );
}

async function digestsAfter(commands, { sendEach = Infinity, restartEach = Infinity, ...logOptions }) {
  const log = new EmbeddedLog({ retain: 'all', ...logOptions });
  const start = () => new Ring(log, { ticks: false, snapshots: { commands: 70, bytesPerCommand: Infinity } });
  let ring = start();
  for (let from = 0, sends = 1; from < commands.length; from += sendEach, sends++) {
    if (sends % restartEach === 0) {
      ring.stop();
      ring = start();
    }
    await ring.send(commands.slice(from, from + sendEach));
  }
  await ring.drained();
  ring.stop();
  log.end('entries');
  const envelopes = [];
  for (let partition = 0; partition < log.partitions; partition++) {
    const [reader, receiver] = [log.read('entries', partition, 0), new Receiver(postingFrames, 'entries')];
    for (let records; (records = await reader.next()).length > 0;)
      envelopes.push(...records.flatMap((record) => receiver.accept(record)));
  }
  return digestsOf(envelopes);
}

it.each([0, 8])('gives the same digests whatever the batches, partitions and restarts, at lag %i', async (lag) => {
  const commands = commandsWith(lag);
  const sequential = new Loop();
  const expected = digestsOf(envelopesOf(commands.map((each) => sequential.send(each).posting)));
  for (const way of [
    {},
    { batchRecords: 1, sendEach: 1 },
    { partitions: 4, capacityBytes: 1, sendEach: 33 },
    { batchRecords: 7, sendEach: 10, restartEach: 25 },
  ]) {
    expect(await digestsAfter(commands, way), JSON.stringify(way)).toEqual(expected);
  }
});
