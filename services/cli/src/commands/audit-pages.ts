/** `paceline audit report | serve`. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '@paceline/messages';
import type { Command } from 'commander';
import type { AuditFlags } from '../actions/audit.ts';
import { wholeNumber } from '../flags.ts';
import { printable, warn } from '../terminal.ts';

const DEFAULT_PORT = 7223;

type ReportFlags = AuditFlags & { out?: string; campaign?: string };
type ServeFlags = AuditFlags & { host: string; port: number; tokenFile?: string };

async function report({ db, out = join(dirname(db), 'report.html'), campaign, json }: ReportFlags): Promise<void> {
  const { writeReport } = await import('@paceline/console/report');
  await writeReport(db, out, { campaign });
  console.log(json ? JSON.stringify({ file: out }) : printable(`Wrote ${out}`));
}

function tokenFrom(file: string | undefined): string | undefined {
  try {
    return (file === undefined ? process.env.PACELINE_AUDIT_TOKEN || undefined : readFileSync(file, 'utf8'))?.trim();
  } catch (cause) {
    throw new InputError(`${file} cannot be read (${(cause as NodeJS.ErrnoException).code}); check --token-file`, {
      cause,
    });
  }
}

async function serve({ db, host, port, tokenFile, json }: ServeFlags): Promise<void> {
  const { serveAudit } = await import('@paceline/console/server');
  const server = await serveAudit(db, { host, port, token: tokenFrom(tokenFile), warn });
  const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  console.log(json ? JSON.stringify({ url: server.url }) : printable(`Serving ${db} at ${server.url}`));
  await interrupted;
  await server.close();
}

export function addPageCommands(audit: Command): void {
  audit
    .command('report')
    .description('write a report as one web page that works offline')
    .requiredOption('--db <file>', 'the audit database')
    .option('--out <file>', 'the page to write (default: report.html beside the database)')
    .option('--campaign <id>', 'only this campaign')
    .option('--json', 'print one JSON document')
    .action(report);
  audit
    .command('serve')
    .description('serve live pages and a read-only JSON API')
    .requiredOption('--db <file>', 'the audit database')
    .option('--host <address>', 'the address to listen on; any but loopback needs a token', '127.0.0.1')
    .option('--port <n>', 'the port to listen on; 0 takes a free one', wholeNumber('--port', 0, 65_535), DEFAULT_PORT)
    .option('--token-file <file>', 'holds the token that readers must send (default: PACELINE_AUDIT_TOKEN)')
    .option('--json', 'print the address as one JSON document')
    .action(serve);
}
