/** Digests, worked out apart from the audit. */
import { createHash } from 'node:crypto';
import { digestedBytes, type Envelope, type Posting, postingFrames } from '@paceline/schemas';

/** A SHA-256 for each campaign, of the bytes of its postings that have entries, bar the words of rejections. */
export function digestsOf(envelopes: Envelope<Posting>[]): Record<string, string> {
  const hashes = new Map();
  for (const envelope of envelopes) {
    const { event } = envelope;
    if (event.entries.length === 0) continue;
    if (!hashes.has(event.campaign)) hashes.set(event.campaign, createHash('sha256'));
    hashes.get(event.campaign).update(digestedBytes(envelope));
  }
  return Object.fromEntries([...hashes].map(([campaign, hash]) => [campaign, hash.digest('hex')]));
}

export function envelopesOf(postings: Posting[]): Envelope<Posting>[] {
  const outgoing = postings.map((event, offset) => ({ offset, asked: 2, event }));
  return postingFrames
    .write(1, { sequence: 0, checksum: 0 }, outgoing)
    .flatMap(({ value }) => postingFrames.decode(value).envelopes);
}

export function digestsIn(summaries: { campaign: string; digest: string }[]): Record<string, string> {
  return Object.fromEntries(summaries.map(({ campaign, digest }) => [campaign, digest]));
}
