export { draw, type DrawKey, drawKey, hashId, hashNumber, hashOptions, hashText } from './hashes.ts';
export { partitionOf } from './partitioner.ts';
