/** Keeps a live audit on a thread of its own, so that neither its writes, its readers nor its faults hold up a decision. */
import { Worker } from 'node:worker_threads';
import type { Webhook } from '@paceline/audit/live';
import type { Reads } from '@paceline/console/serving';
import type { AuditReader } from '@paceline/gateway';
import type { KafkaOptions } from '@paceline/kafka';
import type { NewPart } from '@paceline/runtime';
import { Statements } from './statements.ts';

export interface FolderSource {
  logFile: string;
  /** It had no commands when it was opened. */
  isNew: boolean;
}

export interface KeeperJob {
  db: string;
  webhook: Webhook | undefined;
  /** A folder's, which bounds its audit too. */
  retentionMs?: number | undefined;
  source: FolderSource | { kafka: KafkaOptions };
}

export type Question = { name: keyof Reads; values: unknown[] } | { name: 'metrics' };

/** `grew` says that the log's file has more entries. */
export type ToKeeper = { type: 'ask'; id: number; question: Question } | { type: 'grew' } | { type: 'stop' };

export type FromKeeper =
  | { type: 'answer'; id: number; answer?: unknown; error?: string }
  | { type: 'part'; partition: number; part: NewPart; time: number }
  | { type: 'warning'; message: string }
  | { type: 'state'; isRunning: boolean };

export interface KeeperListener {
  warn(message: string): void;
  /** Only the log's owner can store the audit's part of a checkpoint. `time` is what retention may go by. */
  onPart?(partition: number, part: NewPart, time: number): void;
  /** Called before a read, to make the latest entries readable. */
  beforeRead?(): void;
}

export class AuditKeeper implements AuditReader {
  /** Null until it has first started, or failed to. */
  isRunning: boolean | null = null;
  private readonly worker: Worker;
  private readonly statements: Statements;
  private readonly exited: Promise<void>;
  private hasExited = false;
  private readonly asked = new Map<number, { resolve(answer: unknown): void; reject(error: Error): void }>();
  private questions = 0;

  constructor(
    job: KeeperJob,
    private readonly listener: KeeperListener,
  ) {
    this.statements = new Statements(job.db);
    // The flags of a program that embeds Paceline may not suit this file.
    this.worker = new Worker(new URL('./audit-keeper.worker.js', import.meta.url), { workerData: job, execArgv: [] });
    this.worker.on('message', (message: FromKeeper) => this.hear(message));
    this.worker.on('error', ({ message }: Error) => listener.warn(`the audit has stopped until a restart: ${message}`));
    this.exited = new Promise((resolve) => this.worker.once('exit', () => resolve(this.onExit())));
  }

  read: AuditReader['read'] = (name, ...values) => {
    this.listener.beforeRead?.();
    return this.ask({ name, values }) as Promise<never>;
  };

  statement: AuditReader['statement'] = (query) => this.statements.ask(query);

  /** Empty while the audit cannot be asked. */
  metrics(): Promise<string> {
    return (this.ask({ name: 'metrics' }) as Promise<string>).catch(() => '');
  }

  grew(): void {
    this.tell({ type: 'grew' });
  }

  /** Asks the thread to catch up and leave. Terminating it inside a call to SQLite would abort the process. */
  async stop(): Promise<void> {
    await this.statements.stop();
    this.tell({ type: 'stop' });
    await this.exited;
  }

  private tell(message: ToKeeper): void {
    this.worker.postMessage(message);
  }

  private ask(question: Question): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.hasExited) throw new Error('the audit has stopped');
      this.asked.set(++this.questions, { resolve, reject });
      this.tell({ type: 'ask', id: this.questions, question });
    });
  }

  private hear(message: FromKeeper): void {
    if (message.type === 'part')
      this.listener.onPart?.(
        message.partition,
        { ...message.part, bytes: Buffer.from(message.part.bytes.buffer) },
        message.time,
      );
    else if (message.type === 'warning') this.listener.warn(message.message);
    else if (message.type === 'state') this.isRunning = message.isRunning;
    else {
      const { resolve, reject } = this.asked.get(message.id)!;
      this.asked.delete(message.id);
      if (message.error === undefined) resolve(message.answer);
      else reject(new Error(message.error));
    }
  }

  private onExit(): void {
    [this.isRunning, this.hasExited] = [false, true];
    for (const { reject } of this.asked.values()) reject(new Error('the audit has stopped'));
    this.asked.clear();
  }
}
