export { draw, type DrawKey, drawKey, hashNumber, hashOptions, hashText } from './hashes.ts';
export { partitionOf } from './partitioner.ts';
