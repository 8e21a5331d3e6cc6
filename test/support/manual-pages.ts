/** Reads the manual's pages, and runs their commands as a reader would. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { freePort } from '../../infra/broker/ports.ts';
import { BIN, ROOT } from './cli.ts';
import { scratchFolder } from './scratch.ts';

export const PAGES = [
  'README.md',
  'infra/README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
export const RECIPES = PAGES.filter((page) => page.startsWith('docs/recipes/'));
/** These need a broker, so test/kafka runs them. */
export const KAFKA_RECIPES = { move: 'docs/recipes/moving-to-kafka.md', upgrade: 'docs/recipes/upgrading.md' };

/** This needs LiteLLM, so test/system/litellm runs it. */
export const LITELLM_RECIPE = 'docs/recipes/litellm.md';

const END_OF_BLOCK = '\x1e';

export const read = (page) => readFileSync(join(ROOT, page), 'utf8');
export const proseOf = (page) => read(page).replace(/^```[^]*?^```$/gm, '');
export const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w*)(?: title="(.+?)")?\n([^]*?)^```$/gm)].map(([, language, title, text]) => ({
    language,
    title,
    text,
  }));

/** A block with a title is written to that file, and an `sh` block is run. */
function scriptOf(blocks) {
  const steps = blocks.map(({ language, title, text }) => {
    if (title) return `cat > '${title}' <<'END_OF_FILE'\n${text}END_OF_FILE\n`;
    return language === 'sh' ? text : '';
  });
  const lines = steps.map((step) => `${step}printf '${END_OF_BLOCK}'\n`);
  return `set -euo pipefail\ntrap 'jobs -p | xargs -r kill; wait' EXIT\n${lines.join('')}`;
}

/** Runs blocks in order beside a copy of the examples, and gives what each printed. Default ports become free ones. */
export async function runBlocks(blocks, { cwd = scratchFolder(), env = process.env, bin = BIN } = {}) {
  const [apiPort, healthPort, proxyPort] = [await freePort(), await freePort(), await freePort()];
  const bidderPorts = [await freePort(), await freePort()];
  cpSync(join(ROOT, 'docs/examples'), join(cwd, 'examples'), { recursive: true });
  mkdirSync(join(cwd, '.bin'));
  // As `npm link paceline` does.
  mkdirSync(join(cwd, 'examples/node_modules'));
  symlinkSync(ROOT, join(cwd, 'examples/node_modules/paceline'));
  writeFileSync(
    join(cwd, '.bin/paceline'),
    `#!/bin/sh\n[ "$1" = serve ] && set -- "$@" --port ${apiPort}\nexec '${process.execPath}' '${bin}' "$@"\n`,
    { mode: 0o755 },
  );
  const script = scriptOf(blocks)
    .replaceAll(':7224', `:${apiPort}`)
    .replaceAll(':9464', `:${healthPort}`)
    .replaceAll(/(?<=:|rtb )808([12])/g, (_, which) => bidderPorts[which - 1])
    .replaceAll(/(?<=:|--port )4000/g, `${proxyPort}`);
  const shell = spawn('bash', ['-c', script], {
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...env, no_proxy: '127.0.0.1', PACELINE_HTTP_PORT: `${healthPort}`, PATH: `${cwd}/.bin:${env.PATH}` },
  });
  onTestFinished(() => void shell.kill());
  const [stdout, stderr, [status]] = await Promise.all([
    textOf(shell.stdout),
    textOf(shell.stderr),
    once(shell, 'close'),
  ]);
  expect(status, stdout + stderr).toBe(0);
  // curl succeeds whatever the answer.
  expect(stdout).not.toMatch(/"code":"/);
  return stdout.split(END_OF_BLOCK);
}

/** Runs a page. Each of its `text` blocks must be the last lines that the `sh` block before it printed. */
export async function expectShownOutput(page, options = {}) {
  const blocks = blocksOf(page);
  const printed = await runBlocks(blocks, options);
  const linesOf = (text) => text.trimEnd().split('\n');
  const shown = [...blocks.entries()].filter(([, { language }]) => language === 'text');
  expect(shown).not.toEqual([]);
  for (const [at, { text }] of shown) {
    const source = blocks.findLastIndex(({ language }, before) => before < at && language === 'sh');
    expect.soft(linesOf(printed[source]).slice(-linesOf(text).length), blocks[source].text).toEqual(linesOf(text));
  }
}
