/** Has statements worked out one at a time, on a thread that starts with the first. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Statement, StatementQuery } from '@paceline/audit/reading';

export class Statements {
  private worker: Worker | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private isStopped = false;

  constructor(private readonly db: string) {}

  ask(query: StatementQuery): Promise<Statement> {
    const answer = this.last.then(() => this.run(query));
    this.last = answer.catch(() => (this.worker = undefined));
    return answer;
  }

  /** Waits for the one under way. Terminating a thread inside a call to SQLite would abort the process. */
  async stop(): Promise<void> {
    const { worker } = this;
    this.isStopped = true;
    worker?.postMessage(null);
    if (worker) await once(worker, 'exit').catch(() => undefined);
  }

  private async run(query: StatementQuery): Promise<Statement> {
    if (this.isStopped) throw new Error('the audit has stopped');
    const url = new URL('./statements.worker.js', import.meta.url);
    (this.worker ??= new Worker(url, { workerData: this.db, execArgv: [] })).postMessage(query);
    return ((await once(this.worker, 'message')) as [Statement])[0];
  }
}
