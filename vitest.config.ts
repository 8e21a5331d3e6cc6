import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

/** These leave nothing behind, so they share a process, and load and compile the code once. */
const PURE = ['test/system/pacing/*.test.ts', 'test/simulation/learners/*.test.ts'];

/** Vitest reaches each import through a getter, which slows arithmetic by half. So these and all they use are bundled. */
const ARITHMETIC = `analysis buffers campaign engine engine/choosing engine/tables hashing learners learners/library
  messages optima scenarios schemas schemas/json`;
const include = ARITHMETIC.split(/\s+/).map((name) => `@paceline/${name}`);
const deps = { optimizer: { ssr: { enabled: true, force: true, include, exclude: ['avsc', 'highs'] } } };

/** These take longest. If one started last, a core would wait idle for it. */
const SLOW = /\/(faults\/.*|model|docs|chaos|retention.*|clients|security|schemathesis|litellm|folder)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): number => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    // One more than CI has cores, since many tests wait for a timer or another process.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    projects: [
      { test: { name: 'unit', include: ['{schemas,libs,services,infra}/**/*.test.ts'], ...patience } },
      { test: { name: 'pacing', include: PURE, isolate: false, deps, ...patience } },
      {
        test: {
          name: 'system',
          include: ['test/**/*.test.ts'],
          exclude: ['test/kafka/**', ...PURE],
          deps,
          ...patience,
        },
      },
      {
        test: {
          name: 'kafka',
          include: ['test/kafka/**/*.test.ts'],
          globalSetup: 'test/kafka/global-setup.ts',
          deps,
          // These have sessions that time out, so they run after the tests that keep a core busy for minutes.
          sequence: { groupOrder: 1 },
          expect: { poll: { timeout: 90_000, interval: 100 } },
          testTimeout: 400_000,
          hookTimeout: 240_000,
        },
      },
    ],
  },
});
