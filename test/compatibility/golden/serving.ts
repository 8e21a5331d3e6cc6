/** Takes a data folder through some commands with the real server, whose webhook takes every alert. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { auditedExtent } from '@paceline/audit';
import { DurableLog, filesIn } from '@paceline/durable';
import { stampedRecordOf } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { Served } from '../../support/served.ts';

/** Gives how many commands the log then has. */
async function append(data: string, commands: Command[]): Promise<number> {
  const log = DurableLog.open(data);
  if (commands.length > 0) await log.append('commands', 0, commands.map(stampedRecordOf));
  return (await log.range('commands', 0).finally(() => log.close())).end;
}

/** Stops as an operator would, once all is audited and sent. Gives the ids of the alerts that were sent. */
export async function serveThrough(data: string, commands: Command[]) {
  const count = await append(data, commands);
  const ids: string[] = [];
  const hook = createServer(async (request, response) => {
    ids.push((await json(request)).id);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(hook.unref(), 'listening');
  const server = await Served.start(['--data', data, '--webhook', `http://127.0.0.1:${hook.address().port}`]);
  try {
    const hasSentAll = async () =>
      (await server.get('/v1/campaigns')).status === 200 &&
      auditedExtent(filesIn(data).audit).commands[0] >= count &&
      /^paceline_alerts_unsent 0$/m.test((await server.get('/metrics')).body);
    for (const deadline = Date.now() + 100_000; !(await hasSentAll()); await sleep(50))
      if (Date.now() > deadline) throw new Error(`paceline serve did not get there: ${server.output}`);
  } finally {
    await server.stop('SIGTERM');
    hook.close().closeAllConnections();
  }
  return ids;
}
