/** Works out statements, which may read every booking of their campaign, and would hold up the audit on its own thread. */
import { parentPort, workerData } from 'node:worker_threads';
import { type StatementQuery, statementText } from '@paceline/audit/reading';

parentPort!.on('message', (query: StatementQuery | null) => {
  if (query) parentPort!.postMessage(statementText(workerData as string, query));
  else parentPort!.close();
});
