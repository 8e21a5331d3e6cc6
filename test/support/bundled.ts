/** Runs a script in a process of its own, from a bundle in which some of the source may be rewritten. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { ROOT } from './cli.ts';
import { scratchFolder } from './scratch.ts';

/** `file` is a path from the root of the repository. */
export type Edit = [file: string, from: string, to: string];

const require = createRequire(import.meta.url);

/** By path, the source with the edits made. Each must apply in exactly one place. */
function rewritten(edits: Edit[]): Map<string, string> {
  const sources = new Map();
  for (const [file, from, to] of edits) {
    const path = join(ROOT, file);
    const parts = (sources.get(path) ?? readFileSync(path, 'utf8')).split(from);
    expect(parts.length - 1, `how often ${file} has: ${from}`).toBe(1);
    sources.set(path, parts.join(to));
  }
  return sources;
}

/** Gives a function that runs it with some arguments, and resolves however the process ends. */
export async function bundled(script: string, edits: Edit[] = []) {
  const sources = rewritten(edits);
  const outfile = join(scratchFolder(), 'bundle.mjs');
  const setup = (bundler) => {
    bundler.onResolve({ filter: /^(better-sqlite3|highs)$/ }, ({ path }) => ({
      path: require.resolve(path),
      external: true,
    }));
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      sources.has(path) ? { contents: sources.get(path), loader: 'ts' } : undefined,
    );
  };
  await build({
    entryPoints: [join(ROOT, script)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
    plugins: [{ name: 'rewrite', setup }],
  });
  return (...args: unknown[]) =>
    promisify(execFile)(process.execPath, [outfile, ...args.map(String)]).catch((failure) => failure);
}
