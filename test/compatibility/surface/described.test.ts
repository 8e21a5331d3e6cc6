/** The reference names all that the surface holds. `test/system/docs` does the same for flags and campaign keys. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { proseOf, read } from '../../support/manual-pages.ts';

const pinned = (name) => readFileSync(join(import.meta.dirname, `${name}.txt`), 'utf8');
const linesOf = (name) => pinned(name).trimEnd().split('\n');
const camelCased = (text) => text.replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());

/** The names that no code span of those pages has. A flag counts in camel case too, as an option of `connect`. */
function missingFrom(pages, names) {
  const code = pages.flatMap((page) => proseOf(join('docs/reference', `${page}.md`)).match(/`[^`\n]+`/g)).join(' ');
  const words = new Set(`${code} ${camelCased(code.replaceAll('--', ''))}`.match(/\w+/g));
  expect(names.length).toBeGreaterThan(10);
  return [...new Set(names)].filter((name) => !words.has(name));
}

it.each([
  ['index', 'client', ['campaigns', 'budgets', 'http', 'commands', 'logs', 'leases']],
  ['learners', 'library', []],
])('every export of %s is on the %s page, and every member of its types is in the reference', (entry, page, others) => {
  const types = pinned(`exports-${entry}`);
  const exported = types.match(/(?<=^export (type )?\{).*/gm).flatMap((names) => names.match(/\w+/g));
  expect(missingFrom([page], exported)).toEqual([]);
  expect(missingFrom([page, ...others], types.match(/(?<=^ +(readonly )?)(?!constructor)\w+(?=\??[:(])/gm))).toEqual(
    [],
  );
});

it('every key of a summary is on the audit page, or with the theory', () => {
  const keys = linesOf('summary-keys').flatMap((line) => line.split('.').slice(1));
  expect(
    missingFrom(
      ['audit', '../internals/algorithms'],
      keys.filter((key) => key !== 'usd'),
    ),
  ).toEqual([]);
});

it('the table of views has exactly their columns', () => {
  const [table] = /^\| View \|[^]*?\n\n/m.exec(read('docs/reference/audit.md'));
  const described = table.split('\n').flatMap((row) => {
    const [view, ...columns] = row.match(/(?<=`)\w+(?=`)/g) ?? [];
    return view ? ['campaign', ...columns].map((column) => `${view}.${column}`) : [];
  });
  expect(described.sort()).toEqual(linesOf('view-columns').sort());
});

it('the table of routes has exactly those of the server', () => {
  const [table] = /^\| Route \|[^]*?\n\n/m.exec(read('docs/reference/http.md'));
  const described = table.split('\n').flatMap((row) => {
    let [method, path] = ['', ''];
    // A later span of a row keeps the method of the one before, and a bare word replaces the end of its path.
    return (row.split('|')[1]?.match(/`[^`]+`/g) ?? []).map((span) => {
      const [, stated = method, rest] = /^`(?:(GET|POST) )?([^?`]*)/.exec(span);
      [method, path] = [stated, rest.startsWith('/') ? rest : path.replace(/\w+$/, rest)];
      return `${method} ${path.replace('leases/ID', 'leases/{lease}').replace('ID', '{campaign}').replace('NAME', '{cap}')}`;
    });
  });
  expect(described.sort()).toEqual(linesOf('routes'));
});
