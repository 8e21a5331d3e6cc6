/** What a workbook's XML says and its reader does not: its size, its hidden sheets and its cells with no value. */
import { text } from 'node:stream/consumers';
import { InputError } from '@paceline/messages';
import { fromBufferPromise } from 'yauzl';
import { UNSAVED } from '../cells/uncomputed.ts';
import { READ_LIMITS } from '../limits.ts';

export const TOO_LARGE = `unpacks to over ${READ_LIMITS.workbookBytes / 2 ** 20} MiB; save the sheet as CSV`;

const BOOK = 'xl/workbook.xml';
const FILLED_CELL = /<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!\/)>/g;
/** A cell's attributes, formula, value tag and value. */
const CELL =
  /<(?:\w+:)?c( [^<>]*)(?<!\/)>\s*(<(?:\w+:)?f\b[^<]*(?:<\/(?:\w+:)?f>\s*)?)?(<(?:\w+:)?v\b[^<>]*>([^<]*))?/g;

export interface SheetFacts {
  isHidden: boolean;
  /** Rows and columns count from 0. */
  uncomputed: { row: number; column: number; cell: string }[];
}

function columnNumber(letters: string): number {
  return [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
}

function tagsOf(xml: string | undefined, name: string): string[] {
  return xml?.match(new RegExp(`<(?:\\w+:)?${name}\\s[^<]*`, 'g')) ?? [];
}

function attribute(tag: string, name: string): string {
  return new RegExp(`[\\s:]${name}=["']([^"']*)`).exec(tag)?.[1] ?? '';
}

/** The cells from A1 to the last row and column that are filled. The reader keeps the empty ones too. */
function areaOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(FILLED_CELL)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnNumber(letters!));
  }
  return rows * columns;
}

/** The reader holds a whole workbook in memory. yauzl stops at a part that outgrows its stated size. */
async function partsOf(bytes: Buffer, name: string): Promise<Map<string, string>> {
  const parts = new Map<string, string>();
  let [size, area] = [0, 0];
  const zip = await fromBufferPromise(bytes);
  for await (const entry of zip.eachEntry()) {
    if (!/\.(?:xml|rels)$/.test(entry.fileName)) continue;
    if ((size += entry.uncompressedSize) > READ_LIMITS.workbookBytes) throw new InputError(`${name}: ${TOO_LARGE}`);
    const xml = await text(await zip.openReadStreamPromise(entry));
    parts.set(entry.fileName, xml);
    area += areaOf(xml);
  }
  if (!parts.has(BOOK))
    throw new InputError(`${name}: is a zip archive but no .xlsx; unzip it, or save the sheet as CSV`);
  if (area <= READ_LIMITS.workbookCells) return parts;
  const most = READ_LIMITS.workbookCells.toLocaleString('en-US');
  throw new InputError(`${name}: spans over ${most} cells; clear any far from the table, or save the sheet as CSV`);
}

/** Some writers save 0 for every formula, and mark the workbook as one to recalculate. */
function uncomputedIn(xml: string, isStale: boolean): SheetFacts['uncomputed'] {
  const found: SheetFacts['uncomputed'] = [];
  const zeros: typeof found = [];
  let hasResults = !isStale;
  for (const [, tag = '', formula, valueTag, value = ''] of xml.matchAll(CELL)) {
    const type = / t="(\w+)"/.exec(tag)?.[1];
    if (type !== 'e' && (!formula || type === 'inlineStr')) continue;
    const [, letters, row] = / r="([A-Z]+)(\d+)"/.exec(tag) ?? [];
    if (!letters) continue;
    const unsaved = { row: Number(row) - 1, column: columnNumber(letters) - 1, cell: UNSAVED };
    if (type === 'e') found.push({ ...unsaved, cell: value || UNSAVED });
    else if (value === '' && !(type === 'str' && valueTag)) found.push(unsaved);
    else if (value !== '0') hasResults = true;
    else if (!hasResults) zeros.push(unsaved);
  }
  return hasResults ? found : found.concat(zeros);
}

/** In the order of the sheets. A workbook that is too large is refused. */
export async function inspectSheets(bytes: Buffer, name: string): Promise<SheetFacts[]> {
  const parts = await partsOf(bytes, name);
  const links = tagsOf(parts.get('xl/_rels/workbook.xml.rels'), 'Relationship');
  const paths = new Map(links.map((link) => [attribute(link, 'Id'), attribute(link, 'Target')]));
  const isStale = /fullCalcOnLoad="(?:1|true)"/.test(parts.get(BOOK)!);
  return tagsOf(parts.get(BOOK), 'sheet').map((tag) => {
    const path = paths.get(attribute(tag, 'id')) ?? '';
    return {
      isHidden: /hidden/i.test(attribute(tag, 'state')),
      uncomputed: uncomputedIn(parts.get(path[0] === '/' ? path.slice(1) : `xl/${path}`) ?? '', isStale),
    };
  });
}
