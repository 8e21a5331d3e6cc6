import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** The package's `bin` and `exports` point here. */
export const DIST = join(ROOT, 'services/cli/dist');

/** What the package exports, by the name of its file in dist. */
export const ENTRY_POINTS = {
  index: join(ROOT, 'services/host/src/sdk.ts'),
  learners: join(ROOT, 'libs/learners/src/library.ts'),
};
