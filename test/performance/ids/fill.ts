/** Fills a data folder faster than HTTP could, and leaves it as a crash would: with no last snapshot. */
import { DurableLog } from '@paceline/durable';
import { Ring } from '@paceline/host/ring';
import { decisionCodec } from '@paceline/schemas';
import { commandOf } from './traffic.ts';

const BATCH = 2_000;

/** Goes on until the traffic has had so many requests. */
export async function fill(folder, traffic, requests) {
  const log = DurableLog.open(folder);
  const answers = log.read('decisions', 0, 0);
  const ring = new Ring(log, {
    ticks: false,
    onSnapshot: (service, partition, offset) =>
      service !== 'dual' && void log.trim(service === 'primal' ? 'prices' : 'proposals', partition, offset),
  });
  let outcomes = [traffic.open()];
  while (traffic.requests < requests) {
    await ring.send([...outcomes, ...Array.from({ length: BATCH }, () => traffic.request())].map(commandOf));
    outcomes = [];
    for (let answered = 0; answered < BATCH;) {
      for (const { value } of await answers.next()) {
        const decision = decisionCodec.decode(value);
        if (decision.command === 'open' && !decision.code) continue;
        outcomes.push(...traffic.outcomesOf(decision));
        answered++;
      }
    }
  }
  await ring.send(outcomes.map(commandOf));
  await ring.drained();
  ring.stop();
  log.close();
}
