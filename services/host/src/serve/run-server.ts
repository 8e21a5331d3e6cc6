/** The life of a `paceline serve` process: start, answer, and end on a signal or at a fatal fault. */
import { type WebhookFlags, webhookOf } from '@paceline/audit/live';
import { describeReach } from '@paceline/durable';
import { checkExposure, serveGateway, Tokens } from '@paceline/gateway';
import type { KafkaOptions } from '@paceline/kafka';
import { messageOf } from '@paceline/messages';
import type { Logger } from 'pino';
import { jsonLogger, logFault, stopSignal } from '../process.ts';
import { clusterBackend, folderBackend } from './backends.ts';

export interface ServerOptions extends KafkaOptions, WebhookFlags {
  /** With none, it is a gateway to services on Kafka. */
  data?: string;
  retentionMs?: number | undefined;
  host: string;
  port: number;
  tokensFile?: string;
  db?: string;
  audit: boolean;
}

function readAgain(tokens: Tokens, logger: Logger): void {
  try {
    logger.info({ tokens: tokens.readAgain() }, 'the tokens file was read again');
  } catch (error) {
    logger.error(`the earlier tokens stay in force, since ${messageOf(error)}`);
  }
}

/** Gives the exit code, and throws if it cannot start. `onReady` hears the address. */
export async function runServer(options: ServerOptions, onReady: (url: string) => void): Promise<number> {
  const { data, retentionMs, host, port, tokensFile, db, audit, ...kafka } = options;
  const tokens = tokensFile === undefined ? null : new Tokens(tokensFile);
  checkExposure(host, tokens);
  const webhook = webhookOf(options);
  const logger = jsonLogger('info');
  const warn = (message: string): void => logger.warn(message);
  if (tokens) process.on('SIGHUP', () => readAgain(tokens, logger));
  const backend = await (data === undefined
    ? clusterBackend({ kafka, db: audit && db, webhook, warn })
    : folderBackend(data, { webhook, retentionMs, warn }));
  if (backend.reach?.commands) logger.info(`the log has ${describeReach(backend.reach)}`);
  try {
    const server = await serveGateway(backend, { host, port, tokens, warn });
    const stop = stopSignal(logger);
    onReady(server.url);
    const code = await Promise.race([stop, backend.fault ?? stop]).then(
      () => 0,
      (error: unknown) => logFault(logger, error),
    );
    await server.close();
    return code;
  } finally {
    await backend.transport.finish(0);
  }
}
