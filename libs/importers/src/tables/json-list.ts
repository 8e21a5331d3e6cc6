/** Streams the objects of a JSON document's list, which may be the whole document or lie under its keys. */
import { InputError, quote } from '@paceline/messages';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { Tokenizer, TokenParser } from '@streamparser/json';
import type { Source } from '../input/bytes.ts';
import { READ_LIMITS } from '../limits.ts';
import { isPage } from './json-pages.ts';
import { type JsonRecord, openJsonRecords } from './json-rows.ts';
import type { Table } from './table.ts';

const FENCE = /^```\w*$/gm;

class ExactTokenizer extends Tokenizer {
  /** Cells are text, so no digit need pass through a float. */
  protected override parseNumber(digits: string): number {
    return digits as unknown as number;
  }
}

/** Documents may follow one another, as the pages of an API do. Where they have no list, each is a row. */
function listReader(name: string, take: (object: JsonObject) => void): Tokenizer {
  const [tokenizer, parser] = [new ExactTokenizer(), new TokenParser({ separator: '' })];
  let list: string | undefined;
  tokenizer.onToken = (token) => parser.write(token);
  tokenizer.onEnd = () => parser.end();
  parser.onValue = ({ value, parent, stack }) => {
    if (!isObject(value) || (stack.length === 0 && list === undefined && isPage(value))) return;
    if (stack.length === 0 && (list ??= '') === '') return take(value);
    if (!Array.isArray(parent) || list === '' || stack.some((outer) => Array.isArray(outer.value))) return;
    const path = `.${stack
      .slice(1)
      .map(({ key }) => key)
      .join('.')}`;
    if (path !== (list ??= path)) {
      const lists = `${quote(list)} or ${quote(path)}`;
      throw new InputError(`${name}: its rows could be the list ${lists}; pipe in one, as jq ${list} FILE gives it`);
    }
    parent.pop();
    take(value);
  };
  return tokenizer;
}

async function* recordsOf(name: string, chunks: AsyncIterable<string>): AsyncGenerator<JsonRecord[]> {
  const records: JsonRecord[] = [];
  let [count, length] = [0, 0];
  const reader = listReader(name, (object) => {
    records.push({ line: ++count, length, object });
    length = 0;
  });
  const refuse = (problem: string): InputError => new InputError(`${name}, row ${count + 1}: ${problem}`);
  function parse(step: () => void): JsonRecord[] {
    try {
      step();
      return records.splice(0);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw refuse(`is cut short or is not valid JSON (${(error as Error).message.slice(0, 200)}); export it again`);
    }
  }
  for await (const chunk of chunks) {
    if (length > READ_LIMITS.lineLength) throw refuse('is over 1 MiB long; give a list with an object for each row');
    length += chunk.length;
    yield parse(() => reader.write(chunk.replace(FENCE, '')));
  }
  yield parse(() => reader.end());
}

export async function openJsonList(source: Source, chunks: AsyncIterable<string>): Promise<Table> {
  const place = (row: number): string => `${source.name}, row ${row}`;
  return { ...(await openJsonRecords(source, recordsOf(source.name, chunks))), place };
}
