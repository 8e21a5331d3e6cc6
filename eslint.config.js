import eslint from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const TESTS = ['test/**', '**/*.test.ts', '**/*.test-kit.ts'];

/** Any package may import these. They import nothing else of ours, or only each other. */
const BASE = ['messages', 'buffers', 'hashing', 'schemas'];
const RING = ['primal', 'ledger', 'dual'];

/** What each package may import of ours, beside the base. */
const PURE = {
  'libs/campaign': [],
  'libs/learners': ['campaign'],
  'libs/engine': ['campaign', 'learners'],
  'libs/optima': ['campaign', 'learners'],
  'libs/scenarios': ['campaign', 'learners'],
  'libs/analysis': ['campaign', 'learners', 'engine', 'optima'],
};
const HOSTS = {
  'libs/runtime': [],
  'libs/kafka': ['runtime'],
  'libs/durable': ['runtime'],
  'libs/http': [],
  'libs/client': ['campaign', 'learners', 'engine', 'runtime'],
  'libs/converter': ['campaign', 'engine', 'runtime'],
  'libs/history': ['engine', 'runtime', 'converter'],
  'libs/importers': ['campaign', 'runtime', 'converter'],
  ...Object.fromEntries(RING.map((name) => [`services/${name}`, ['campaign', 'learners', 'engine', 'runtime']])),
  'services/audit': ['campaign', 'learners', 'engine', 'optima', 'runtime', 'history'],
  'services/console': ['campaign', 'engine', 'optima', 'http', 'audit'],
  'services/verifier': ['engine', 'runtime', 'history', 'audit'],
  'services/gateway': ['campaign', 'runtime', 'client', 'http', 'importers', 'console'],
  'services/host': [
    'engine',
    'runtime',
    'converter',
    'kafka',
    'durable',
    'client',
    'audit',
    'console',
    'gateway',
    ...RING,
  ],
  'services/bridge': ['runtime', 'kafka', 'client', 'importers', 'host'],
  'services/cli': [
    'campaign',
    'learners',
    'analysis',
    'scenarios',
    'runtime',
    'kafka',
    'durable',
    'client',
    'importers',
    'audit',
    'console',
    'converter',
    'history',
    'verifier',
    'host',
    'bridge',
  ],
};
const ALLOWED = {
  'libs/messages': [],
  'libs/buffers': [],
  'libs/hashing': ['schemas'],
  schemas: ['messages'],
  ...Object.fromEntries(Object.entries({ ...PURE, ...HOSTS }).map(([folder, names]) => [folder, [...BASE, ...names]])),
};

/** Where each driver may be used. */
const DRIVERS = {
  kafkajs: ['libs/kafka'],
  'better-sqlite3': ['services/audit', 'libs/durable'],
  commander: ['services/cli'],
  avsc: ['schemas', 'services/bridge'],
};

const COMPARES_FEEDBACK = {
  selector:
    'BinaryExpression:matches([left.name=feedback], [left.property.name=feedback])[right.type=Literal], ' +
    'SwitchStatement:matches([discriminant.name=feedback], [discriminant.property.name=feedback])',
  message: 'Ask traitsOf what the feedback implies.',
};

const forbid = (regex, message) => ({ regex, message });

function importRules([folder, allowed]) {
  const patterns = [
    forbid('^(\\.\\./)+(schemas|libs|services|[a-z]+/src)/', 'Import another package by its name.'),
    forbid(
      `^@paceline/(?!(${allowed.join('|')})(/|$))`,
      `${folder} may import only: ${allowed.join(', ') || 'nothing of ours'}.`,
    ),
    ...Object.entries(DRIVERS).flatMap(([name, homes]) =>
      homes.includes(folder) ? [] : forbid(`^${name}(/|$)`, `Only ${homes.join(' and ')} may import ${name}.`),
    ),
  ];
  if (!(folder in HOSTS)) {
    patterns.push(
      forbid('^(rxjs|(node:)?(fs|net|http|child_process|timers|worker_threads))', 'A pure library does no I/O.'),
    );
  }
  const dynamic = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
    message,
  }));
  return {
    files: [`${folder}/src/**/*.ts`],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', ...dynamic, COMPARES_FEEDBACK],
    },
  };
}

const unrepeatable = (object, property) => ({ object, property, message: 'A step gives the same bits everywhere.' });

export default defineConfig(
  { ignores: ['**/dist/', '**/.turbo/', '.cache/', 'run/', '**/src/generated.ts', '**/*.generated.js'] },
  eslint.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{schemas,libs,services,infra}/**/*.ts'],
    ignores: TESTS,
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
    },
  },
  Object.entries(ALLOWED).map(importRules),
  {
    // The bookkeeper shares no table with the engine, so it names each kind of feedback itself.
    files: ['services/verifier/src/books/*.ts', 'services/verifier/src/brought-forward.ts'],
    rules: { 'no-restricted-syntax': 'off' },
  },
  {
    files: ['services/verifier/src/books/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [forbid('^(?!\\./|@paceline/schemas$)', 'The bookkeeper shares no code with the ledger.')] },
      ],
    },
  },
  {
    files: ['libs/{buffers,hashing,campaign,learners,engine,scenarios}/src/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-properties': [
        'error',
        unrepeatable('Date', 'now'),
        ...['random', 'exp', 'log', 'log2', 'log10', 'log1p', 'expm1', 'pow', 'sin', 'cos'].map((name) =>
          unrepeatable('Math', name),
        ),
      ],
    },
  },
);
