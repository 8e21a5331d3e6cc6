import { expect, it } from 'vitest';
import { partitionOf } from './partitioner.ts';

it("partitions as Java's murmur2 does", () => {
  const hashes = { 21: -973932308, foobar: -790332482, 'a-little-bit-long-string': -985981536, abc: 479470107 };
  for (const [key, hash] of Object.entries(hashes)) expect(partitionOf(key, 1_000)).toBe((hash & 0x7fffffff) % 1_000);
});
