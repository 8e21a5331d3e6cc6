/**
 * Converts one partition of a log in place: release 0.2.0's steps decide what it had not, and the books that they end
 * with are stored in format 3. Each write may be made twice, so a conversion that is killed is simply run again.
 */
import { InputError } from '@paceline/messages';
import {
  capture,
  encodeState,
  FIRST_FORMAT,
  firstLabelOf,
  INNER_INPUT,
  type Log,
  type NewRecord,
  progressOf,
  NO_PARTS,
  readCheckpoints,
  type ReadOnlyLog,
  Receiver,
  recordsIn,
  type Saved,
  SnapshotStore,
  writeNote,
  writePart,
} from '@paceline/runtime';
import { type ChainLink, postingFrames, proposalFrames } from '@paceline/schemas';
import { OlderRing } from './older-ring.ts';
import { type Cursor, latestSaves } from './older-saves.ts';

const OLDER = { number: 0, engine: '0.2.0' };
const RING = ['primal', 'ledger', 'dual'] as const;

/** A ledger answers each batch before it posts the next, so only the last few on record can have gone unanswered. */
const ANSWERED_AGAIN = 50_000;

async function isConverted(log: ReadOnlyLog, partition: number): Promise<boolean> {
  const { label } = await firstLabelOf(log, 'entries', partition, postingFrames);
  const { begun } = await readCheckpoints(log, partition);
  return (
    (label?.stretch ?? 0) > 0 ||
    begun.some(({ parts }) => RING.every((service) => parts[service]?.format === FIRST_FORMAT))
  );
}

/**
 * The offset before which the older release decides the commands. An older ledger that was frozen may wake and answer
 * any proposal up to the first that it cannot read. So such a record is written first, and the cut comes after it.
 */
async function cutOf(log: Log, partition: number): Promise<number> {
  await log.append('proposals', partition, [
    { key: null, value: proposalFrames.mark(OLDER, { sequence: 0, checksum: 0 }) },
  ]);
  await writeNote(log, partition, 'cut', (await log.range('commands', partition)).end);
  return (await readCheckpoints(log, partition, NO_PARTS)).cutAt!;
}

async function recordEnd(log: ReadOnlyLog, partition: number, from: Cursor): Promise<ChainLink> {
  const receiver = new Receiver(postingFrames, `entries partition ${partition}`, { ...from, stretch: 0 });
  const range = await log.range('entries', partition);
  for await (const records of recordsIn(log, 'entries', partition, {
    ...range,
    start: Math.max(range.start, from.offset),
  }))
    for (const record of records) receiver.accept(record);
  return receiver.cursor;
}

/** Takes what the record lacks, and the answers that may not have been given. False stops the run. */
type Adding = (entries: NewRecord[], answers: NewRecord[]) => Promise<boolean> | boolean;

/** Runs the commands after the older release's saves. `add` gets nothing until they have given what is on record. */
async function runOn(log: ReadOnlyLog, partition: number, cut: number, add: Adding): Promise<OlderRing> {
  const saves = await latestSaves(log, partition, cut);
  const recorded = await recordEnd(log, partition, saves?.dual.input ?? { offset: 0, sequence: 0, checksum: 0 });
  const ring = new OlderRing({ partition, partitions: log.partitions }, saves);
  const commands = recordsIn(log, 'commands', partition, { start: saves?.primal.input.commands ?? 0, end: cut });
  const answers: NewRecord[] = [];
  for await (const decided of ring.run(commands, log)) {
    const known = Math.max(0, recorded.sequence - ring.link.sequence);
    answers.push(...decided.slice(Math.max(0, known - ANSWERED_AGAIN)).flatMap(({ answer }) => answer()));
    ring.encode(decided.splice(0, known));
    if (ring.link.sequence < recorded.sequence) continue;
    if (ring.link.sequence === recorded.sequence && ring.link.checksum !== recorded.checksum) {
      throw new InputError(
        `the last commands of partition ${partition} do not give the entries that are on record, so nothing was converted. ` +
          'Time zone data may differ: convert with the version of Node that the older release last ran on',
      );
    }
    if (!(await add(ring.encode(decided), answers.splice(0)))) break;
  }
  if (ring.link.sequence >= recorded.sequence) return ring;
  throw new InputError(
    `partition ${partition} has entries for ${recorded.sequence} commands, and only ${ring.link.sequence} commands`,
  );
}

function finishRecord(log: Log, partition: number, cut: number): Promise<OlderRing> {
  return runOn(log, partition, cut, async (entries, answers) => {
    if (entries.length > 0) await log.append('entries', partition, entries);
    if (answers.length > 0) await log.append('decisions', partition, answers);
    return true;
  });
}

/** The first stretch of this release begins from these, as it would from any engine's. */
async function storeBooks(log: Log, partition: number, ring: OlderRing, cut: number): Promise<void> {
  const [{ link }, states] = [ring, ring.state()];
  const endOf = async (topic: 'prices' | 'proposals' | 'entries'): Promise<number> =>
    (await log.range(topic, partition)).end;
  const snapshots: (() => Promise<unknown>)[] = [];
  for (const service of RING) {
    const saved: Saved<unknown> = {
      stretch: OLDER,
      state: states[service],
      input: { ...link, offset: await endOf(INNER_INPUT[service]), stretch: 0 },
      output: link,
      record: { ...link, offset: await endOf('entries') },
      commands: { offset: cut },
    };
    const [bytes, marker] = [encodeState(saved), { stretch: 0, sequence: link.sequence, offset: 0, time: null }];
    await writePart(log, partition, { service, marker, format: FIRST_FORMAT, inputOffset: saved.input.offset, bytes });
    snapshots.push(() => new SnapshotStore(log, service, partition).write(progressOf(saved), capture(saved)));
  }
  // A snapshot deletes the older ones, which a second try would need until all three parts are stored.
  for (const write of snapshots) await write();
}

/** Throws if any partition's conversion would be refused. It writes nothing, so the older release can still carry on. */
export async function checkConvertible(log: ReadOnlyLog): Promise<void> {
  for (let partition = 0; partition < log.partitions; partition++) {
    if (await isConverted(log, partition)) continue;
    const cut = (await readCheckpoints(log, partition, NO_PARTS)).cutAt ?? (await log.range('commands', partition)).end;
    await runOn(log, partition, cut, () => false);
  }
}

/** No older instance may still be running on the partition, though one may be frozen. */
export async function convertPartition(log: Log, partition: number): Promise<void> {
  if (await isConverted(log, partition)) return;
  const cut = await cutOf(log, partition);
  await storeBooks(log, partition, await finishRecord(log, partition, cut), cut);
}
