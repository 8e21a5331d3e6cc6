/** A campaign's SHA-256, which goes on from one commit to the next. Node's own cannot be saved part way. */
import { SHA256 } from '@stablelib/sha256';

const WORDS_BYTES = 32;
const HEADER_BYTES = WORDS_BYTES + 8;

/** It is stored as its eight words, the length so far, and the bytes that are not yet hashed. */
export function restoreDigest(saved?: Buffer): SHA256 {
  if (!saved) return new SHA256();
  const state = Int32Array.from({ length: 8 }, (_, word) => saved.readInt32BE(word * 4));
  const buffer = saved.subarray(HEADER_BYTES);
  return new SHA256().restoreState({
    state,
    buffer,
    bufferLength: buffer.length,
    bytesHashed: saved.readDoubleBE(WORDS_BYTES),
  });
}

export function saveDigest(digest: SHA256): Buffer {
  const { state, buffer, bufferLength, bytesHashed } = digest.saveState();
  const saved = Buffer.allocUnsafe(HEADER_BYTES + bufferLength);
  state.forEach((word, index) => saved.writeInt32BE(word, index * 4));
  saved.writeDoubleBE(bytesHashed, WORDS_BYTES);
  if (buffer) saved.set(buffer.subarray(0, bufferLength), HEADER_BYTES);
  return saved;
}

export function digestText(saved: Buffer): string {
  return Buffer.from(restoreDigest(saved).digest()).toString('hex');
}
