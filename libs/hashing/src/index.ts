export { draw, type DrawKey, drawKey, hashId, hashNumber, hashOptions, hashText } from './hashes.ts';
export { nameIn, partitionOf } from './partitioner.ts';
