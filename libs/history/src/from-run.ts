/** The history in a run's files. */
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { loadConverter } from '@paceline/converter';
import { ENGINE, Loop } from '@paceline/engine';
import { InputError } from '@paceline/messages';
import { FIRST_FORMAT, readCommandFile, readEntriesFile, route, stampedRecordOf, writerOf } from '@paceline/runtime';
import { type Command, postingFrames } from '@paceline/schemas';
import type { Audited, History, Records } from './history.ts';

type Commands = () => AsyncIterable<Command[]> | Iterable<Command[]>;
type Place = { partition: number; partitions: number };

export interface RunReading {
  audited?: Audited | undefined;
  onProgress?: (share: number) => void;
}

/** One partition's commands, as a replay would have put them on a log. */
async function* recordsOf(commands: Commands, { partition, partitions }: Place): Records {
  let offset = 0;
  for await (const batch of commands())
    yield route(batch.map(stampedRecordOf), partitions)[partition]!.map((record) => ({ ...record, offset: offset++ }));
}

function historyOf(
  commands: Commands,
  partitions: number,
  entriesOf: (commands: Records, place: Place) => Records,
): History {
  return Array.from({ length: partitions }, (_, partition) => {
    const records = (): Records => recordsOf(commands, { partition, partitions });
    return { commands: records, entries: () => entriesOf(records(), { partition, partitions }) };
  });
}

async function* ofThisEngine(commands: Records, place: Place): Records {
  const [loop, link, stretch] = [new Loop({ place }), { sequence: 0, checksum: 0 }, { number: 1, engine: ENGINE }];
  const nowhere = { offset: -1, timestamp: null };
  yield [{ ...nowhere, value: postingFrames.mark(stretch, link) }];
  for await (const records of commands) {
    const postings = records.map(({ offset, value, timestamp }) => ({
      offset,
      asked: 1 as const,
      event: loop.feed(value, timestamp).posting,
    }));
    yield postingFrames.write(stretch.number, link, postings).map((frame) => ({ ...nowhere, ...frame }));
  }
}

async function* ofOlderRelease(commands: Records, place: Place, audited: Audited | undefined): Records {
  const witness = audited?.[place.partition];
  yield* (await loadConverter()).olderEntries(commands, place, undefined, { witnesses: witness ? [witness] : [] });
}

/** The history that this engine makes of some commands. */
export function decidedAfresh(commands: Commands, partitions = 1): History {
  return historyOf(commands, partitions, ofThisEngine);
}

/** From a commands.avro and the entries.avro beside it. Without that, the engine that ran it must decide it again. */
export function historyOfRun(path: string, partitions = 1, { audited, onProgress }: RunReading = {}): History {
  const { format, engine } = writerOf(path);
  const commands = (): AsyncIterable<Command[]> => readCommandFile(path, onProgress);
  const entries = join(dirname(path), 'entries.avro');
  if (format < FIRST_FORMAT)
    return historyOf(commands, partitions, (records, place) => ofOlderRelease(records, place, audited));
  if (basename(path) === 'commands.avro' && existsSync(entries) && partitions === 1)
    return historyOf(
      () => readCommandFile(path),
      1,
      () => readEntriesFile(entries, onProgress),
    );
  if (engine === ENGINE) return decidedAfresh(commands, partitions);
  throw new InputError(
    `${path} was decided by the engine ${engine}, and this is ${ENGINE}; keep it with its entries.avro`,
  );
}
