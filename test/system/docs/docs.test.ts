import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BIN, ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

const PAGES = [
  'README.md',
  'infra/README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w*)(?: title="(.+?)")?\n([^]*?)^```$/gm)].map(([, language, title, text]) => ({
    language,
    title,
    text,
  }));

/** A block with a title is written to that file, and an `sh` block is run, all in the order of the page. */
function scriptOf(page) {
  const steps = blocksOf(page).map(({ language, title, text }) => {
    if (title) return `cat > '${title}' <<'END_OF_FILE'\n${text}END_OF_FILE\n`;
    return language === 'sh' ? text : '';
  });
  return `set -euo pipefail\ntrap 'jobs -p | xargs -r kill; wait' EXIT\n${steps.join('')}`;
}

/** A script that two tests look at is run once. */
const results = new Map();
const run = (script) => results.get(script) ?? results.set(script, runAfresh(script)).get(script);

function runAfresh(script) {
  const cwd = scratchFolder();
  cpSync(join(ROOT, 'docs/examples'), join(cwd, 'examples'), { recursive: true });
  mkdirSync(join(cwd, '.bin'));
  symlinkSync(BIN, join(cwd, '.bin/paceline'));
  return spawnSync('bash', ['-c', script], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, no_proxy: '127.0.0.1', PATH: `${join(cwd, '.bin')}:${process.env.PATH}` },
  });
}

describe('the commands run as written in', () => {
  it.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => language === 'sh')))('%s', (page) => {
    const { status, stderr } = run(scriptOf(page));
    expect(status, stderr).toBe(0);
  });
});

it('the README shows the decision that its curl gets', () => {
  const { text } = blocksOf('README.md').find(({ language }) => language === 'json');
  expect(JSON.parse(text)).toMatchObject({ round: 1, reason: 'chosen' });
  expect(run(scriptOf('README.md')).stdout).toContain(text);
});

it("the README shows what npm start's replay prints", () => {
  const { start } = JSON.parse(read('package.json')).scripts;
  const { stdout } = run(start.replace(/^node \S+/, 'paceline').replaceAll('docs/', ''));
  expect(blocksOf('README.md').find(({ language }) => language === 'text').text).toBe(stdout);
});

it.each(['docs/start.md', 'docs/words.md', 'docs/reference/budgets.md', 'docs/recipes/serving.md'])(
  '%s shows what its commands print',
  (page) => {
    const { stdout } = run(scriptOf(page));
    const shown = blocksOf(page).filter(({ language }) => language === 'text');
    expect(shown).not.toEqual([]);
    for (const { text } of shown) expect(stdout).toContain(text);
  },
);

it.each(PAGES)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const prose = read(page).replace(/^```[^]*?^```$/gm, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const path = join(ROOT, file ? join(dirname(page), file) : page);
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('the ledger page lists every rejection code and every reason', async () => {
  const { REASONS, reasonText } = await import('@paceline/schemas');
  const codes = [...read('libs/engine/src/refusal.ts').matchAll(/\| '(.+)'/g)].map(([, code]) => code);
  expect(codes.length).toBeGreaterThan(10);
  expect(
    [...codes, ...REASONS.map(reasonText)].filter((name) => !read('docs/reference/ledger.md').includes(`\`${name}\``)),
  ).toEqual([]);
});

it('the wire page gives the bytes that each version of a record begins with', async () => {
  const { commandCodec, decisionCodec, VERSIONS } = await import('@paceline/schemas');
  const headers = [commandCodec, decisionCodec].flatMap(({ headers }) =>
    VERSIONS.map((version) => headers.of(version)),
  );
  const shown = [...read('docs/reference/wire.md').matchAll(/`((?:[0-9a-f]{2} ?){10})`/g)];
  expect(shown.map(([, bytes]) => bytes.replaceAll(' ', ''))).toEqual(headers.map((header) => header.toString('hex')));
});
