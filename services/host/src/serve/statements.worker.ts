/** Works out statements, which read every booking of their campaign, and would hold up the audit on its own thread. */
import { parentPort, workerData } from 'node:worker_threads';
import { statement } from '@paceline/audit';
import type { Statement, StatementQuery } from '@paceline/gateway';
import { InputError } from '@paceline/messages';

const MOST_CHARACTERS = 64 << 20;

function statementOf(query: StatementQuery): Statement {
  let [text, warning]: [string, string | null] = ['', null];
  const db = workerData as string;
  const warn = (message: string): unknown => (warning = message.replace(db, 'the audit'));
  try {
    for (const piece of statement(db, { ...query, warn, prefix: '' })) {
      if ((text += piece).length > MOST_CHARACTERS)
        throw new InputError('the statement is over 64 MiB; give from, to or period, or use paceline audit statement');
    }
    return { text, warning };
  } catch (error) {
    if (error instanceof InputError && !error.message.includes(db)) return { refusal: error.message };
    throw error;
  }
}

parentPort!.on('message', (query: StatementQuery | null) => {
  if (query) parentPort!.postMessage(statementOf(query));
  else parentPort!.close();
});
