/** Shares partitions evenly, and moves as few as it can, since each move costs a restore. */

export interface Member {
  memberId: string;
  /** What the member had before this rebalance. A member that was frozen may claim what another now has. */
  owned: readonly number[];
}

export function assign(group: readonly Member[], partitions: number): Map<string, number[]> {
  const free = new Set(Array.from({ length: partitions }, (_, partition) => partition));
  const members = group.toSorted((a, b) => b.owned.length - a.owned.length || (a.memberId < b.memberId ? -1 : 1));
  const shares = members.map(({ memberId, owned }, rank) => {
    const size = Math.floor(partitions / members.length) + (rank < partitions % members.length ? 1 : 0);
    const kept = [...new Set(owned)].filter((partition) => free.has(partition)).slice(0, size);
    for (const partition of kept) free.delete(partition);
    return { memberId, size, kept };
  });
  const left = [...free];
  return new Map(
    shares.map(({ memberId, size, kept }) => [
      memberId,
      [...kept, ...left.splice(0, size - kept.length)].sort((a, b) => a - b),
    ]),
  );
}
