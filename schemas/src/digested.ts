/** The bytes of a posting that its campaign's digest covers. From format 2, the words of a rejection are left out. */
import type { Envelope } from './frames.ts';
import type { Posting } from './generated.ts';
import { Tap, writeGrowing } from './tap.ts';
import { wireTypes } from './types.ts';

const withoutWords = wireTypes<Posting>('Posting', 'CommandRejected.detail');

export function digestedBytes({ event, format, frame, start, end }: Envelope<Posting>): Buffer {
  if (format === 1 || !event.entries.some(({ type }) => type === 'CommandRejected')) return frame.subarray(start, end);
  const tap = new Tap(Buffer.allocUnsafe(end - start));
  writeGrowing(tap, () => withoutWords(format)._write(tap, event));
  return tap.buf.subarray(0, tap.pos);
}
