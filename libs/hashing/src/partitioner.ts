/** Java's default partitioner: murmur2 of the key's UTF-8 bytes. Every client must agree with it. */
const MULTIPLIER = 0x5bd1e995;

function murmur2(bytes: Buffer): number {
  let hash = 0x9747b28c ^ bytes.length;
  const whole = bytes.length & ~3;
  for (let i = 0; i < whole; i += 4) {
    const word = Math.imul(bytes.readInt32LE(i), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (whole < bytes.length) hash = Math.imul(hash ^ bytes.readUIntLE(whole, bytes.length - whole), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}

export function partitionOf(campaign: string, partitions: number): number {
  return (murmur2(Buffer.from(campaign)) & 0x7fffffff) % partitions;
}

/** The first of some numbered names that goes to a partition. */
export function nameIn(partition: number, partitions: number, nameOf: (attempt: number) => string): string {
  for (let attempt = 0; ; attempt++) if (partitionOf(nameOf(attempt), partitions) === partition) return nameOf(attempt);
}
