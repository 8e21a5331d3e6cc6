import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { textOf } from './text.ts';

async function decoded(bytes: Buffer, size: number) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
  let text = '';
  for await (const chunk of textOf({ chunks: Readable.from(chunks) })) text += chunk;
  return text;
}

const written = 'a,€\r\né😀\r\r\nb\nc';
const wide = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(written)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${written}`)],
  ['UTF-16LE with a mark', wide(`\ufeff${written}`)],
  ['UTF-16LE', wide(written)],
  ['UTF-16BE with a mark', wide(`\ufeff${written}`).swap16()],
  ['UTF-16BE', wide(written).swap16()],
])('reads %s in chunks of any size', async (_, bytes) => {
  for (const size of [1, 2, 3, 5, 100]) expect(await decoded(bytes, size)).toBe('a,€\né😀\n\nb\nc');
});

test('reads a line that is not UTF-8 as Windows-1252, and its neighbours as UTF-8', async () => {
  expect(await decoded(Buffer.concat([Buffer.from('é\n'), Buffer.from([0x80, 0xe9, 10]), Buffer.from('é')]), 100)).toBe(
    'é\n€é\né',
  );
});

test('reads UTF-16 with no mark that does not begin with a Latin letter', async () => {
  expect(await decoded(wide('日付,費用\n1,2\n'), 100)).toBe('日付,費用\n1,2\n');
});

test('cuts no character in a line of megabytes, as a JSON array may be', async () => {
  const line = '"€€€",'.repeat(200_000);
  expect((await decoded(Buffer.from(line), 65_536)) === line).toBe(true);
});

test('takes a stray NUL for no sign of UTF-16', async () => {
  expect(await decoded(Buffer.from('name,usd\nab\0c,1\n'), 100)).toBe('name,usd\nab\0c,1\n');
});
