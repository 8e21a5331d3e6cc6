export { olderEntries } from './entries.ts';
export { convertPartition } from './partition.ts';
export { restorePast } from './past.ts';
