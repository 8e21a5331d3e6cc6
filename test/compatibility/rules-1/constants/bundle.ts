/** Bundles the trial with every number of the steps wrapped, so that an argument picks the one to change. */
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from '../../../support/cli.ts';
import { findSites, type Site, wrapSites } from './sites.ts';

const BANNER = `
  import { createRequire } from 'node:module';
  const require = createRequire(import.meta.url);
  const [changedSite, reached] = [Number(process.argv[3]), new Uint8Array(1 << 13)];
  function atSite(site, value) {
    reached[site] = 1;
    return site === changedSite ? 2 * value || 1 : value;
  }`;

export interface Target extends Site {
  file: string;
  number: number;
}

/** Gives the numbers that the steps import, wherever their files are. */
export async function bundleTrial(outfile: string, kind: 'named' | 'inline'): Promise<Target[]> {
  const targets: Target[] = [];
  const wrap = ({ path }: { path: string }) => {
    const file = relative(ROOT, path);
    if (/^test\/|node_modules/.test(file)) return undefined;
    const source = readFileSync(path, 'utf8');
    const [sites, first] = [findSites(source)[kind], targets.length];
    targets.push(...sites.map((site, index) => ({ ...site, file, number: first + index })));
    return { contents: wrapSites(source, sites, first), loader: 'ts' as const };
  };
  await build({
    entryPoints: [join(import.meta.dirname, 'trial.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: BANNER },
    plugins: [{ name: 'wrap', setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, wrap) }],
  });
  const bundled = readFileSync(outfile, 'utf8');
  return targets
    .filter(({ number }) => bundled.includes(`atSite(${number},`))
    .sort((a, b) => a.file.localeCompare(b.file) || a.start - b.start);
}
