/**
 * The `checkpoints` topic. A checkpoint is a command at which each of the four services saves its state there, as a
 * part. Once all four parts are stored, nothing needs the commands before it. The topic also has the opening of each
 * stretch, which is like a checkpoint with no command, no time and no part from the audit.
 */
import { randomUUID } from 'node:crypto';
import { messageOf } from '@paceline/messages';
import { appendChunks, type Label, type Whole, wholesIn } from '../chunks.ts';
import type { Log, ReadOnlyLog, RingService, Service } from '../log.ts';
import { lookThrough } from '../reading.ts';
import { FIRST_FORMAT } from '../service/saved-state.ts';

export const SERVICES: readonly Service[] = ['primal', 'ledger', 'dual', 'audit'];

/** The newest records that a search begins with. It takes four times as many each time that it finds nothing. */
const FIRST_LOOK = 8;

/** A checkpoint's command. */
export interface Marker {
  stretch: number;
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

/** A checkpoint or an opening, with the parts that are stored so far. An opening's time is null. */
export interface Begun extends Omit<Marker, 'time'> {
  time: number | null;
  parts: Partial<Checkpoint['parts']>;
}

export interface NewPart<Place = Marker> {
  service: Service;
  marker: Place;
  format: number;
  inputOffset: number;
  bytes: Buffer;
}

/** A part whose bytes may be in pieces. */
type PartToWrite = Omit<NewPart<Omit<Begun, 'parts'>>, 'bytes'> & { bytes: Buffer | Uint8Array[] };

export async function writePart(
  log: Pick<Log, 'append'>,
  partition: number,
  { service, marker: { stretch, sequence, offset, time }, format, inputOffset, bytes }: PartToWrite,
  chunkBytes?: number,
): Promise<void> {
  const id = [service, offset, time ?? 'opening', inputOffset, randomUUID(), stretch].join(' ');
  const pieces = Array.isArray(bytes) ? bytes : [bytes];
  await appendChunks(
    (records) => log.append('checkpoints', partition, records),
    { format, id, sequence },
    pieces,
    chunkBytes,
  );
}

export function partNotStored(partition: number, cause: unknown): string {
  return `a checkpoint of partition ${partition} was not stored: ${messageOf(cause)}`;
}

/** `archive` says that an archive has the commands before an offset, and `cut` that an older release decides those. */
export async function writeNote(
  log: Pick<Log, 'append'>,
  partition: number,
  kind: 'archive' | 'cut',
  offset: number,
): Promise<void> {
  const label = { format: 1, id: `${kind} ${offset} ${randomUUID()}`, sequence: 0 };
  await appendChunks((records) => log.append('checkpoints', partition, records), label, []);
}

export interface Contents {
  /** Oldest first. Of two parts from one service, the first that was stored counts. */
  begun: Begun[];
  /** As the latest note of an archive said, and the first of a cut. */
  archivedBefore: number | null;
  cutAt: number | null;
}

/** Which parts' bytes are read into memory. A checkpoint can have hundreds of megabytes. */
type Needs = (label: Label) => boolean;

export const NO_PARTS: Needs = () => false;

async function contentsIn(
  log: ReadOnlyLog,
  partition: number,
  range: { start: number; end: number },
  needs: Needs | undefined,
): Promise<Contents> {
  const begun = new Map<string, Begun>();
  const notes: Omit<Contents, 'begun'> = { archivedBefore: null, cutAt: null };
  for await (const whole of wholesIn(log, 'checkpoints', partition, range, needs)) {
    const [writer, ...words] = whole.id.split(' ');
    const [offset, time, inputOffset, , stretch = 0] = words.map(Number) as [number, number, number, number, number?];
    const { sequence } = whole;
    if (writer === 'archive') notes.archivedBefore = offset;
    else if (writer === 'cut') notes.cutAt ??= offset;
    else {
      const key = `${stretch} ${sequence} ${time}`;
      if (!begun.has(key))
        begun.set(key, { stretch, sequence, offset, time: Number.isNaN(time) ? null : time, parts: {} });
      begun.get(key)!.parts[writer as Service] ??= { ...whole, inputOffset };
    }
  }
  return { ...notes, begun: [...begun.values()].sort((a, b) => a.stretch - b.stretch || a.sequence - b.sequence) };
}

export function readCheckpoints(log: ReadOnlyLog, partition: number, needs?: Needs): Promise<Contents> {
  return lookThrough(log, 'checkpoints', partition, (range) => contentsIn(log, partition, range, needs));
}

export function isComplete(begun: Begun): begun is Checkpoint {
  return SERVICES.every((service) => begun.parts[service]);
}

/** The newest complete checkpoint that suits. It reads back from the end of the topic, no further than it must. */
export function latestCheckpoint(
  log: ReadOnlyLog,
  partition: number,
  suits: (marker: Marker) => boolean = () => true,
  needs?: Needs,
): Promise<Checkpoint | undefined> {
  return lookThrough(log, 'checkpoints', partition, async ({ start, end }) => {
    for (let records = FIRST_LOOK; ; records *= 4) {
      const { begun } = await contentsIn(log, partition, { start: Math.max(start, end - records), end }, needs);
      const found = begun.filter(isComplete).findLast(suits);
      if (found || end - records <= start) return found;
    }
  });
}

/** What a service can go on from, oldest first: the complete checkpoints, and the openings that have its part. */
export async function restorable(log: ReadOnlyLog, partition: number, service: RingService): Promise<Begun[]> {
  const { begun } = await readCheckpoints(log, partition, ({ id }) => id.startsWith(`${service} `));
  return begun.filter(
    (each) => (each.time === null || isComplete(each)) && (each.parts[service]?.format ?? 0) >= FIRST_FORMAT,
  );
}

export async function openingOf(log: ReadOnlyLog, partition: number, stretch: number): Promise<Begun | undefined> {
  const { begun } = await readCheckpoints(log, partition, ({ id }) => id.includes(' opening '));
  return begun.find((each) => each.time === null && each.stretch === stretch);
}
