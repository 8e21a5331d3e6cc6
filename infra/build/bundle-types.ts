/** Writes one self-contained declaration file for each of the package's entry points. */
import { join } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { DIST, ENTRY_POINTS, ROOT } from './entry-points.ts';

const bundle = await rollup({
  input: ENTRY_POINTS,
  external: (id) => !/^[./]|^@paceline\//.test(id) && !id.startsWith(ROOT),
  treeshake: { moduleSideEffects: false },
  plugins: [
    dts({
      respectExternal: true,
      tsconfig: join(ROOT, 'tsconfig.base.json'),
      compilerOptions: { preserveSymlinks: false },
    }),
  ],
});
await bundle.write({ dir: DIST });
