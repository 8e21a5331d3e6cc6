import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commandCodec, decisionCodec, REASONS, reasonText } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../support/cli.ts';
import {
  blocksOf,
  expectShownOutput,
  KAFKA_RECIPES,
  LITELLM_RECIPE,
  PAGES,
  proseOf,
  read,
  RECIPES,
  runBlocks,
} from '../../support/manual-pages.ts';

const FIRST_READING = ['docs/start.md', 'docs/words.md', ...RECIPES];
const WITH_OUTPUT = [...FIRST_READING, ...['budgets', 'ledger', 'planning'].map((name) => `docs/reference/${name}.md`)];
const firstBlock = (page, language) => blocksOf(page).find((block) => block.language === language);

it.each(WITH_OUTPUT.filter((page) => ![...Object.values(KAFKA_RECIPES), LITELLM_RECIPE].includes(page)))(
  '%s shows what its commands print',
  (page) => expectShownOutput(page),
);

it.each(PAGES.filter((page) => page !== 'README.md' && !WITH_OUTPUT.includes(page) && firstBlock(page, 'sh')))(
  'the commands of %s run as written',
  (page) => runBlocks(blocksOf(page)),
);

describe('the README', () => {
  it('shows the decision that its curl gets', async () => {
    const { text } = firstBlock('README.md', 'json');
    expect(JSON.parse(text)).toMatchObject({ round: 1, reason: 'chosen' });
    expect((await runBlocks(blocksOf('README.md'))).join('')).toContain(text);
  });

  it("shows what npm start's replay prints", async () => {
    const { start } = JSON.parse(read('package.json')).scripts;
    const text = `${start.replace(/^node \S+/, 'paceline').replaceAll('docs/', '')}\n`;
    const [printed] = await runBlocks([{ language: 'sh', text }]);
    expect(firstBlock('README.md', 'text').text).toBe(printed);
  });

  it('links to every page', () => {
    expect(PAGES.filter((page) => !read('README.md').includes(`](${page})`))).toEqual(['README.md']);
  });
});

it('the start, the words and the recipes are under 5,000 words together', () => {
  expect(FIRST_READING.flatMap((page) => read(page).match(/\S+/g)).length).toBeLessThan(5_000);
});

// A rendered page does not show a block's title.
it.each(FIRST_READING)('%s names each file that the reader must save', (page) => {
  expect(blocksOf(page).filter(({ title }) => title && !proseOf(page).includes(`\`${title}\``))).toEqual([]);
});

it.each(PAGES)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const path = join(ROOT, file ? join(dirname(page), file) : page);
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('the ledger page lists every rejection code and every reason', () => {
  const codes = [...read('libs/engine/src/refusal.ts').matchAll(/\| '(.+)'/g)].map(([, code]) => code);
  expect(codes.length).toBeGreaterThan(10);
  expect(
    [...codes, ...REASONS.map(reasonText)].filter((name) => !read('docs/reference/ledger.md').includes(`\`${name}\``)),
  ).toEqual([]);
});

it('the wire page gives the bytes that each version of a record begins with, and no others', () => {
  const page = read('docs/reference/wire.md');
  for (const [name, { headers }] of Object.entries({ Command: commandCodec, Decision: decisionCodec })) {
    const cells = (name === 'Command' ? [1, 2, 3] : [1, 2]).map(
      (version) => `\`${headers.of(version).toString('hex').match(/../g).join(' ')}\``,
    );
    expect(page).toContain(`| \`${name}\` | ${cells.join(' | ')} |`);
  }
  expect(page.match(/`(?:[0-9a-f]{2} ?){10}`/g)).toHaveLength(6);
});
