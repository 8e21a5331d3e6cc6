/** The programs in the client's manual. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

export const pageOf = (name) => readFileSync(join(import.meta.dirname, '../../../docs', name), 'utf8');
export const MANUAL = pageOf('reference/client.md');

/** A program's text, with `paceline` meaning the given module. */
export function programOf(title, entry) {
  const [, program] = new RegExp(`\`\`\`js title="${title}"\\n(.*?)\`\`\``, 's').exec(MANUAL);
  return program.replace("'paceline'", `'${pathToFileURL(entry)}'`);
}
