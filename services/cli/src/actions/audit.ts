/** `paceline audit summary | query | statement`. */
import { once } from 'node:events';
import * as audit from '@paceline/audit';
import { isClosedOutput } from '../closed-output.ts';
import { warn } from '../terminal.ts';

export interface AuditFlags {
  db: string;
  json?: boolean;
}

export interface FilesFlags {
  db: string[];
  json?: boolean;
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export async function summary({ db, json, solve }: FilesFlags & { solve?: boolean }): Promise<void> {
  const summaries = await audit.withHighs(() =>
    audit.summarize(db, { warn, solve: solve || 'if-quick', isWary: !json }),
  );
  if (json) printJson(summaries);
  else process.stdout.write(`${summaries.map(audit.describeSummary).join('\n\n') || 'No campaign has been opened.'}\n`);
}

/** A reader such as `head` that has seen enough is no fault. */
async function print(pieces: Iterable<string>): Promise<void> {
  try {
    for (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
  } catch (error) {
    if (!isClosedOutput(error)) throw error;
  }
}

export async function statement({ db, json, format, ...options }: FilesFlags & audit.StatementOptions): Promise<void> {
  await print(audit.statement(db, { ...options, warn, format: json ? 'json' : format }));
}

export async function query(
  sql: string,
  { db, json, format }: AuditFlags & { format: audit.QueryFormat },
): Promise<void> {
  await print(audit.query(db, sql, json ? 'json' : format));
}
