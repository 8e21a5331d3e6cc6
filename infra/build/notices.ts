/** The licences of the packages that the bundle contains, which must travel with it. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './entry-points.ts';

/** `inputs` are the bundled files, relative to the root. Packages with the same text share one entry. */
export function noticesFor(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const namesByText = new Map<string, string[]>();
  for (const folder of [...folders].sort()) {
    const read = (file: string): string => readFileSync(join(ROOT, folder, file), 'utf8');
    const { name, license } = JSON.parse(read('package.json')) as { name: string; license: string };
    const files = readdirSync(join(ROOT, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = files.map(read).join('\n') || `Licence: ${license}\n`;
    namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  }
  return Array.from(namesByText, ([text, names]) => `${names.join(', ')}\n\n${text}`).join(`\n${'-'.repeat(80)}\n`);
}
