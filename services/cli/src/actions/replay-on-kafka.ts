/** `paceline replay --brokers`. */
import { SilenceError } from '@paceline/client';
import { LiveFollower } from '@paceline/host/remote';
import type { CommandSource, ReplayOptions } from '@paceline/host/replay';
import { warn } from '../terminal.ts';
import { onKafka, type RemoteOptions, unanswered } from './kafka.ts';
import { runReplay } from './replay.ts';

export function replayOnKafka(source: CommandSource, options: ReplayOptions & RemoteOptions): Promise<void> {
  return onKafka(options, 'client', (log) => {
    const follower = new LiveFollower(log, options.timeout * 1000, warn);
    return runReplay(source, options, follower).finally(() => follower.stop());
  }).catch((error: unknown) => {
    throw error instanceof SilenceError ? unanswered(error.message) : error;
  });
}
