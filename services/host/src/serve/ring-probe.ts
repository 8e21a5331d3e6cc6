/** Finds out whether the services on Kafka answer, by asking each partition for a balance, which changes nothing. */
import type { Transport } from '@paceline/client';
import { nameIn } from '@paceline/hashing';
import { command, type Command } from '@paceline/schemas';

/** Every question stays on the log, so a partition gets one at a time, and no more often than this. */
const EVERY_MS = 10_000;
/** A partition is silent once a question has waited this long. */
const PATIENCE_MS = 5_000;

interface Probe {
  question: Command;
  askedAtMs: number;
  isWaiting: boolean;
  /** Whether the last question that ended was answered. */
  wasAnswered: boolean;
}

function questionFor(partition: number, partitions: number): Command {
  const campaign = nameIn(partition, partitions, (attempt) => `readiness-${attempt}`);
  return command('balance', campaign, { id: 'readiness' });
}

export class RingProbe {
  private readonly probes: Probe[];

  constructor(
    private readonly transport: Pick<Transport, 'call'>,
    partitions: number,
  ) {
    this.probes = Array.from({ length: partitions }, (_, partition) => ({
      question: questionFor(partition, partitions),
      askedAtMs: -Infinity,
      isWaiting: false,
      wasAnswered: false,
    }));
    this.unready();
  }

  /** Why decisions are not being answered, or null. It also asks again where that is due. */
  unready(): string | null {
    const nowMs = performance.now();
    const silent = this.probes.flatMap((probe, partition) => {
      if (!probe.isWaiting && nowMs - probe.askedAtMs >= EVERY_MS) void this.ask(probe);
      return !probe.wasAnswered || (probe.isWaiting && nowMs - probe.askedAtMs >= PATIENCE_MS) ? [partition] : [];
    });
    return silent.length > 0 ? `the services are not answering on partition ${silent.join(', ')}` : null;
  }

  private async ask(probe: Probe): Promise<void> {
    [probe.askedAtMs, probe.isWaiting] = [performance.now(), true];
    probe.wasAnswered = await this.transport.call(probe.question, EVERY_MS).then(
      () => true,
      () => false,
    );
    probe.isWaiting = false;
  }
}
