/** Runs commands through all four real pipelines on the embedded log, in this process. */
import { join } from 'node:path';
import { auditService } from '@paceline/audit';
import { EmbeddedLog } from '@paceline/runtime';
import { lastValueFrom } from 'rxjs';
import { Ring } from '@paceline/host/ring';
import { scratchFolder } from './scratch.ts';

export async function auditedRun(commands, logOptions = {}) {
  const db = join(scratchFolder(), 'audit.db');
  const log = new EmbeddedLog(logOptions);
  const audited = lastValueFrom(auditService(log, { db }));
  const ring = new Ring(log);
  const postings = [];
  audited.catch((error) => ring.fail(error));
  ring.posted$.subscribe(({ outgoing }) => postings.push(...outgoing.map(({ event }) => event)));
  await ring.send(commands);
  await ring.drained();
  log.end('entries');
  await audited;
  ring.stop();
  return { db, postings };
}
