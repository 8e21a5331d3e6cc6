import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { digestText, restoreDigest, saveDigest } from './digest.ts';

it('is SHA-256, wherever it is saved and restored', () => {
  const bytes = Buffer.from(Array.from({ length: 200 }, (_, index) => (index * 151) % 256));
  for (let cut = 0; cut <= bytes.length; cut++) {
    const first = saveDigest(restoreDigest().update(bytes.subarray(0, cut)));
    const second = saveDigest(restoreDigest(first).update(bytes.subarray(cut)));
    expect(digestText(first)).toBe(createHash('sha256').update(bytes.subarray(0, cut)).digest('hex'));
    expect(digestText(second)).toBe(createHash('sha256').update(bytes).digest('hex'));
  }
});
