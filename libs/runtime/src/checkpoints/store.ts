/**
 * The `checkpoints` topic. A checkpoint is a command at which each of the four services saves its state there, as a
 * part. Once all four parts are stored, nothing needs the commands before it.
 */
import { randomUUID } from 'node:crypto';
import { messageOf } from '@paceline/messages';
import { chunksOf, type Whole, wholesIn } from '../chunks.ts';
import type { Log, ReadOnlyLog, Service } from '../log.ts';
import { lookThrough } from '../stretch.ts';

export const SERVICES: readonly Service[] = ['primal', 'ledger', 'dual', 'audit'];

/** The newest records that a search begins with. It takes four times as many each time that it finds nothing. */
const FIRST_LOOK = 8;

/** A checkpoint's command. */
export interface Marker {
  /** How many commands of the partition there are up to it, itself included. */
  sequence: number;
  offset: number;
  /** When the log appended it. */
  time: number;
}

export interface Part extends Whole {
  /** Where the service stood in the topic that another one writes. */
  inputOffset: number;
}

export interface Checkpoint extends Marker {
  parts: Record<Service, Part>;
}

export interface NewPart {
  service: Service;
  marker: Marker;
  format: number;
  inputOffset: number;
  bytes: Buffer;
}

export async function writePart(
  log: Pick<Log, 'append'>,
  partition: number,
  { service, marker: { sequence, offset, time }, format, inputOffset, bytes }: NewPart,
  chunkBytes?: number,
): Promise<void> {
  const id = [service, offset, time, inputOffset, randomUUID()].join(' ');
  await log.append('checkpoints', partition, chunksOf({ format, id, sequence }, bytes, chunkBytes));
}

export function partNotStored(partition: number, cause: unknown): string {
  return `a checkpoint of partition ${partition} was not stored: ${messageOf(cause)}`;
}

/** Says that an archive has a partition's commands before an offset. */
export async function noteArchived(log: Pick<Log, 'append'>, partition: number, offset: number): Promise<void> {
  const label = { format: 1, id: `archive ${offset} ${randomUUID()}`, sequence: 0 };
  await log.append('checkpoints', partition, chunksOf(label, Buffer.alloc(0)));
}

export interface Contents {
  /** Oldest first, with those that lack a part. */
  begun: (Marker & { parts: Partial<Checkpoint['parts']> })[];
  /** As the latest archive said, or null if none has. */
  archivedBefore: number | null;
}

async function contentsIn(
  log: ReadOnlyLog,
  partition: number,
  range: { start: number; end: number },
): Promise<Contents> {
  const begun = new Map<number, Contents['begun'][number]>();
  let archivedBefore: number | null = null;
  for await (const whole of wholesIn(log, 'checkpoints', partition, range)) {
    const [writer, ...numbers] = whole.id.split(' ');
    const [offset, time, inputOffset] = numbers.map(Number) as [number, number, number];
    const { sequence } = whole;
    if (writer === 'archive') archivedBefore = offset;
    else {
      if (!begun.has(sequence)) begun.set(sequence, { sequence, offset, time, parts: {} });
      begun.get(sequence)!.parts[writer as Service] ??= { ...whole, inputOffset };
    }
  }
  return { begun: [...begun.values()].sort((a, b) => a.sequence - b.sequence), archivedBefore };
}

export function readCheckpoints(log: ReadOnlyLog, partition: number): Promise<Contents> {
  return lookThrough(log, 'checkpoints', partition, (range) => contentsIn(log, partition, range));
}

export function isComplete(begun: Contents['begun'][number]): begun is Checkpoint {
  return SERVICES.every((service) => begun.parts[service]);
}

/** The newest complete checkpoint that suits. It reads back from the end of the topic, no further than it must. */
export function latestCheckpoint(
  log: ReadOnlyLog,
  partition: number,
  suits: (marker: Marker) => boolean = () => true,
): Promise<Checkpoint | undefined> {
  return lookThrough(log, 'checkpoints', partition, async ({ start, end }) => {
    for (let records = FIRST_LOOK; ; records *= 4) {
      const { begun } = await contentsIn(log, partition, { start: Math.max(start, end - records), end });
      const found = begun.filter(isComplete).findLast(suits);
      if (found || end - records <= start) return found;
    }
  });
}
