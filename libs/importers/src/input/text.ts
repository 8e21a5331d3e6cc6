/** Bytes as text: UTF-8, UTF-16 or Windows-1252, with no byte-order mark and with every line end as \n. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '@paceline/messages';
import { analyse } from 'chardet';
import { READ_LIMITS } from '../limits.ts';
import { openSource, type Source } from './bytes.ts';
import { atLeast, peek } from './peek.ts';

/** The bytes from which the encoding is guessed. A pipe of commands must not wait for more than its first line. */
const TELLING_BYTES = { least: 4, most: 64 };
/** chardet gives UTF-16 up to this score for 8-bit text that has a NUL in it. */
const STRAY_NUL_CONFIDENCE = 20;

/** Called with no bytes at the end, it returns the text that it was holding back. */
type Decode = (bytes?: Buffer) => string;

function decodeLine(latin1: string): string {
  const bytes = Buffer.from(latin1, 'latin1');
  // Unless it streams, the decoder of some Node versions reads Latin-1 instead, and loses the euro sign.
  return isUtf8(bytes) ? bytes.toString() : new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** The bytes of the whole lines, or of the whole characters where a line is too long to hold. */
function wholeLength(bytes: Buffer): number {
  if (bytes.length > READ_LIMITS.lineLength) return bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
  return Math.max(bytes.lastIndexOf(10), bytes.lastIndexOf(13)) + 1;
}

/** Falls back a line at a time, so that one stray byte does not change how the lines around it read. */
function eightBitDecoder(): Decode {
  let held: Buffer = Buffer.alloc(0);
  return (bytes) => {
    const joined = bytes && held.length === 0 ? bytes : Buffer.concat(bytes ? [held, bytes] : [held]);
    const end = bytes ? wholeLength(joined) : joined.length;
    const lines = joined.subarray(0, end);
    held = joined.subarray(end);
    return isUtf8(lines) ? lines.toString() : lines.toString('latin1').replace(/[^\r\n]+/g, decodeLine);
  };
}

function decoderFor(start: Buffer): Decode {
  const guesses = analyse(start.subarray(0, TELLING_BYTES.most));
  const wide = guesses.find(({ name, confidence }) => name.startsWith('UTF-16') && confidence > STRAY_NUL_CONFIDENCE);
  if (!wide) return eightBitDecoder();
  const decoder = new TextDecoder(wide.name);
  return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
}

export async function* textOf(source: Pick<Source, 'chunks'>): AsyncGenerator<string> {
  const { head, all } = await peek(
    source.chunks,
    atLeast(TELLING_BYTES.least, ({ length }) => length),
  );
  const decode = decoderFor(Buffer.concat(head));
  let before = '';
  const tidy = (raw: string): string => {
    const skip = (before === '' && raw[0] === '\ufeff') || (before === '\r' && raw[0] === '\n');
    before = raw.at(-1) ?? before;
    const text = skip ? raw.slice(1) : raw;
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  };
  for await (const bytes of all) {
    const text = tidy(decode(bytes));
    if (text !== '') yield text;
  }
  const rest = tidy(decode());
  if (rest !== '') yield rest;
}

/** The whole of a campaign file or a revision. */
export async function readSmallText(path: string): Promise<string> {
  const source = await openSource(path);
  let text = '';
  for await (const chunk of textOf(source)) {
    text += chunk;
    if (text.length > READ_LIMITS.campaignLength) {
      throw new InputError(`${source.name}: is over 8 MiB, too long for a campaign file; check that it is not the log`);
    }
  }
  return text;
}

/** A copy that does not keep alive the chunk that the text was sliced from. */
export function detach(text: string): string {
  return Buffer.from(text).toString();
}
