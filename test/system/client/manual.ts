/** The programs in the client's manual. */
import { pathToFileURL } from 'node:url';
import { read } from '../../support/manual-pages.ts';

export const MANUAL = read('docs/reference/client.md');

/** A program's text, with `paceline` meaning the given module. */
export function programOf(title, entry) {
  const [, program] = new RegExp(`\`\`\`js title="${title}"\\n(.*?)\`\`\``, 's').exec(MANUAL);
  return program.replace("'paceline'", `'${pathToFileURL(entry)}'`);
}
