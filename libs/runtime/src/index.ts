export { Archive, isArchive } from './archive/archive.ts';
export { type Archived, copyToArchive } from './archive/copy.ts';
export { Bookmark } from './bookmark.ts';
export { askForCheckpoint, keepCheckpoints, type Keeping, LEAST_RETENTION_MS } from './checkpoints/keeper.ts';
export { entriesAfter, originOf, type Span } from './checkpoints/places.ts';
export {
  type Begun,
  type Checkpoint,
  isComplete,
  latestCheckpoint,
  type Marker,
  type NewPart,
  NO_PARTS,
  openingOf,
  partNotStored,
  readCheckpoints,
  writeNote,
  writePart,
} from './checkpoints/store.ts';
export { makeCheckpoint, needlessBefore, trimTo } from './checkpoints/trim.ts';
export { type Whole, wholesIn } from './chunks.ts';
export { Conditions } from './conditions.ts';
export { CommandFileError } from './container-file.ts';
export { EmbeddedLog } from './embedded-log.ts';
export type { StampedRecord } from './embedded-partition.ts';
export { INNER_INPUT } from './hops.ts';
export { ENTRIES, Intake, PROPOSALS } from './intake.ts';
export * from './log.ts';
export { pull, type Source } from './pull.ts';
export { firstLabelOf, lookThrough, recordsIn } from './reading.ts';
export { type Cursor, Receiver, START, StretchEnded } from './receiver.ts';
export { route, stampedRecordOf } from './routing.ts';
export { CommandFileWriter, EntriesFileWriter, readCommandFile, readEntriesFile, writerOf } from './run-files.ts';
export { type Published, Sender } from './sender.ts';
export { capture } from './service/chain.ts';
export { decodeState, encodeState, FIRST_FORMAT, type Saved } from './service/saved-state.ts';
export { type Activity, serve, type ServiceOptions } from './service/serve.ts';
export { progressOf, SnapshotStore } from './service/snapshot-store.ts';
export { Slicer, type Slicing } from './slicer.ts';
export { SteadyClock } from './steady-clock.ts';
export { retryAfterMsOf } from './retry-after.ts';
