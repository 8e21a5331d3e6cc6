export { Bookmark } from './bookmark.ts';
export { CommandFileError, CommandFileWriter, readCommandFile } from './command-file.ts';
export { Conditions } from './conditions.ts';
export { EmbeddedLog } from './embedded-log.ts';
export type { StampedRecord } from './embedded-partition.ts';
export { Intake, type SavedIntake } from './intake.ts';
export * from './log.ts';
export { pull, type Source } from './pull.ts';
export { type Cursor, Receiver, START } from './receiver.ts';
export { route, stampedRecordOf } from './routing.ts';
export { Sender } from './sender.ts';
export {
  type Activity,
  type PartitionRun,
  type Published,
  serve,
  type ServiceOptions,
  type SnapshotPolicy,
} from './service.ts';
export { Slicer, type Slicing } from './slicer.ts';
