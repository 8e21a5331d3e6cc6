export { olderEntries } from './entries.ts';
export { checkConvertible, convertPartition } from './partition.ts';
export { remakePast, restorePast } from './past.ts';
export { witnessesIn } from './witnesses.ts';
