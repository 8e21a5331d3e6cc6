import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';

const root = join(import.meta.dirname, '../../..');
const page = readFileSync(join(root, 'docs/reference/library.md'), 'utf8');
const examples = [...page.matchAll(/```js\n([^`]*(?:`[^`]+)*)```\n\n```text\n([^`]*)```/g)];

it("finds the library page's examples", () => {
  expect(examples).toHaveLength(page.split('```js').length - 1);
  expect(examples.length).toBeGreaterThan(0);
});

it.each(examples.map(([, code, output], index) => [index + 1, code, output]))(
  'example %i prints what the page shows',
  (_, code, output) => {
    const { outputFiles } = buildSync({
      stdin: { contents: code, resolveDir: root },
      alias: { 'paceline/learners': join(root, 'libs/learners/src/library.ts') },
      bundle: true,
      platform: 'node',
      write: false,
    });
    expect(execFileSync(process.execPath, { input: outputFiles[0].text, encoding: 'utf8' })).toBe(output);
  },
);
