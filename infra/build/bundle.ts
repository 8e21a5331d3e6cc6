/** Bundles the CLI, its workers and the package's entry points. Usage: tsx bundle.ts [FOLDER] */
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { DIST, ENTRY_POINTS, ROOT } from './entry-points.ts';
import { noticesFor } from './notices.ts';

const outdir = resolve(process.argv[2] ?? DIST);
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as {
  dependencies: object;
  version: string;
};

/** Every file is written to the one folder, so `new URL('./NAME.worker.js', import.meta.url)` finds a worker. */
const workers = ['audit', 'host'].flatMap((service) => {
  const source = join(ROOT, 'services', service, 'src');
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.worker.ts'),
  );
  return files.map((file) => ({ in: join(source, file), out: basename(file, '.ts') }));
});

mkdirSync(outdir, { recursive: true });
const { metafile } = await build({
  entryPoints: [
    { in: join(ROOT, 'services/cli/src/main.ts'), out: 'paceline' },
    ...Object.entries(ENTRY_POINTS).map(([out, file]) => ({ in: file, out })),
    ...workers,
  ],
  outdir,
  absWorkingDir: ROOT,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Prefers the ES module builds, of which only what is used is kept.
  mainFields: ['module', 'main'],
  alias: { rxjs: join(ROOT, 'node_modules/rxjs/dist/esm/index.js') },
  // The root's dependencies are native, or load their own files, so they are installed beside the bundle.
  external: Object.keys(manifest.dependencies),
  define: { PACELINE_VERSION: JSON.stringify(manifest.version) },
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  logLevel: 'warning',
  metafile: true,
});
const written = new Set(Object.keys(metafile.outputs).map((path) => basename(path)));
for (const file of readdirSync(outdir)) if (file.endsWith('.js') && !written.has(file)) rmSync(join(outdir, file));
writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), noticesFor(Object.keys(metafile.inputs)));
chmodSync(join(outdir, 'paceline.js'), 0o755);
if (process.argv[2] && !existsSync(join(outdir, 'node_modules'))) {
  symlinkSync(join(ROOT, 'node_modules'), join(outdir, 'node_modules'));
  writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
}
