export { Archive, isArchive } from './archive/archive.ts';
export { type Archived, copyToArchive } from './archive/copy.ts';
export { Bookmark } from './bookmark.ts';
export { commandsOf, entriesAfter, entriesOf, type History } from './checkpoints/history.ts';
export { askForCheckpoint, keepCheckpoints, type Keeping, LEAST_RETENTION_MS } from './checkpoints/keeper.ts';
export {
  type Checkpoint,
  isComplete,
  latestCheckpoint,
  type Marker,
  type NewPart,
  noteArchived,
  partNotStored,
  readCheckpoints,
  writePart,
} from './checkpoints/store.ts';
export { makeCheckpoint, needlessBefore, trimTo } from './checkpoints/trim.ts';
export { CommandFileWriter, readCommandFile } from './command-file.ts';
export { CommandFileError } from './container-file.ts';
export { Conditions } from './conditions.ts';
export { EmbeddedLog } from './embedded-log.ts';
export type { StampedRecord } from './embedded-partition.ts';
export { ENTRIES, Intake, intakeFrom, PROPOSALS, type SavedIntake } from './intake.ts';
export * from './log.ts';
export { pull, type Source } from './pull.ts';
export { type Cursor, Receiver, START } from './receiver.ts';
export { route, stampedRecordOf } from './routing.ts';
export { Sender } from './sender.ts';
export { decodeState, type Snapshot } from './saved-state.ts';
export type { Published } from './saving.ts';
export { type Activity, type Definition, serve, type ServiceOptions } from './service.ts';
export { firstFrameOf } from './stretch.ts';
export { Slicer, type Slicing } from './slicer.ts';
