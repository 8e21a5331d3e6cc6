/** A server over an audit that the real services are still writing. */
import { join } from 'node:path';
import { auditService } from '@paceline/audit';
import { serveAudit } from '@paceline/console/server';
import { EmbeddedLog } from '@paceline/runtime';
import { filter, firstValueFrom, ReplaySubject } from 'rxjs';
import { onTestFinished } from 'vitest';
import { Ring } from '@paceline/host/ring';
import { scratchFolder } from '../support/scratch.ts';

export async function liveAudit(commands, options = {}) {
  const db = join(scratchFolder(), 'audit.db');
  const log = new EmbeddedLog();
  const committed$ = new ReplaySubject(1);
  const writing = auditService(log, { db, commitMs: 10 }).subscribe(committed$);
  const ring = new Ring(log);
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const server = await serveAudit(db, { host: '127.0.0.1', port: 0, warn, ...options });
  onTestFinished(async () => {
    await server.close();
    ring.stop();
    writing.unsubscribe();
  });
  let sent = 0;
  async function send(more) {
    sent += more.length;
    await ring.send(more);
    await firstValueFrom(committed$.pipe(filter(({ sequence }) => sequence >= sent)));
  }
  await send(commands);
  return { url: server.url, send, warnings };
}
