/** `paceline replay --brokers`. */
import { SilenceError } from '@paceline/client';
import { RemoteRing } from '@paceline/host/remote';
import type { CommandSource } from '@paceline/host/replay';
import { warn } from '../terminal.ts';
import { onKafka, type RemoteOptions, unanswered } from './kafka.ts';
import { type RunOptions, runReplay } from './replay.ts';

export function replayOnKafka(source: CommandSource, options: RunOptions & RemoteOptions): Promise<void> {
  return onKafka(options, 'client', (remote) =>
    runReplay(source, options, {
      partitions: remote.partitions,
      start: (local) => new RemoteRing(remote, local, options.timeout * 1000, warn),
    }),
  ).catch((error: unknown) => {
    throw error instanceof SilenceError ? unanswered(error.message) : error;
  });
}
