/** Bytes on the disk. They do not depend on the machine's speed, so each is measured once. */
import { join } from 'node:path';
import { bytesAnIdleDay, bytesARequest } from '../support/disk.ts';
import { atMost, figure, short } from './report.ts';

const [REQUESTS, CAMPAIGNS, DAYS] = [1_000, 100, 365];

/** With the others, the caller sends every action's reward and cost, and the benchmarks are solved on all of them. */
const ABRIDGED = ['bandit', 'estimated'];

const IDLE = {
  '': {},
  ', with rollover': { rollover: 'all' },
  ', with a target': { targets: { costPerReward: { usd: 2 } } },
  ', with three actions and a daily cap': {
    feedback: 'bandit',
    actions: ['small', 'medium', 'large'],
    caps: { team: { resource: 'usd', by: 'team', max: 10, per: 'day' } },
  },
};

export async function* diskRows(folder) {
  for (const feedback of [...ABRIDGED, 'upfront', 'full']) {
    const narrow = await bytesARequest(folder, feedback, 3, REQUESTS);
    const wide = await bytesARequest(folder, feedback, 1_000, REQUESTS);
    yield figure(
      `audit.db, a request with ${feedback} feedback: 3 actions, 1,000`,
      `${short(narrow)}, ${short(wide)} bytes`,
    );
    const measure = '1,000 against 3';
    yield ABRIDGED.includes(feedback)
      ? atMost(measure, wide / narrow, '×', 5)
      : figure(measure, `${short(wide / narrow)}×`);
  }
  for (const [index, [kind, more]] of Object.entries(IDLE).entries()) {
    const { log, audit } = await bytesAnIdleDay(join(folder, `idle-${index}`), CAMPAIGNS, DAYS, more);
    yield figure(`A day of an idle daily campaign${kind}: log.db, audit.db`, `${short(log)}, ${short(audit)} bytes`);
    yield atMost('both together', log + audit, ' bytes', 500);
  }
}
