/** The life of a `paceline serve` process: start, answer, and end on a signal or at a fatal fault. */
import { checkWebhook } from '@paceline/audit/live';
import { describeReach } from '@paceline/durable';
import { checkExposure, readTokens, serveGateway } from '@paceline/gateway';
import type { KafkaOptions } from '@paceline/kafka';
import { jsonLogger, logFault, stopSignal } from '../process.ts';
import { clusterBackend, folderBackend } from './backends.ts';

export interface ServerOptions extends KafkaOptions {
  /** With none, it is a gateway to services on Kafka. */
  data?: string;
  retentionMs?: number | undefined;
  host: string;
  port: number;
  tokensFile?: string;
  webhook?: string;
  db?: string;
  audit: boolean;
}

/** Gives the exit code, and throws if it cannot start. `onReady` hears the address. */
export async function runServer(options: ServerOptions, onReady: (url: string) => void): Promise<number> {
  const { data, retentionMs, host, port, tokensFile, webhook, db, audit, ...kafka } = options;
  const tokens = tokensFile === undefined ? null : readTokens(tokensFile);
  checkExposure(host, tokens);
  if (webhook !== undefined) checkWebhook(webhook);
  const logger = jsonLogger('info');
  const warn = (message: string): void => logger.warn(message);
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
