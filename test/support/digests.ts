/** Digests, worked out apart from the audit. */
import { createHash } from 'node:crypto';
import { type Envelope, LATEST_VERSION, type Posting, postingFrames } from '@paceline/schemas';

/** A SHA-256 for each campaign, of the bytes of its postings that have entries, bar their prose. */
export function digestsOf(envelopes: Envelope<Posting>[]): Record<string, string> {
  const hashes = new Map();
  for (const { event, frame, start, end, proseStart, proseEnd } of envelopes) {
    if (event.entries.length === 0) continue;
    if (!hashes.has(event.campaign)) hashes.set(event.campaign, createHash('sha256'));
    hashes.get(event.campaign).update(frame.subarray(start, proseStart)).update(frame.subarray(proseEnd, end));
  }
  return Object.fromEntries([...hashes].map(([campaign, hash]) => [campaign, hash.digest('hex')]));
}

export function envelopesOf(postings: Posting[]): Envelope<Posting>[] {
  const outgoing = postings.map((event, offset) => ({ offset, version: LATEST_VERSION, event }));
  return postingFrames
    .encode({ sequence: 0, checksum: 0 }, outgoing)
    .flatMap((frame) => postingFrames.decode(frame).envelopes);
}

export function digestsIn(summaries: { campaign: string; digest: string }[]): Record<string, string> {
  return Object.fromEntries(summaries.map(({ campaign, digest }) => [campaign, digest]));
}
