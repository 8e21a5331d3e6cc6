/** Pins what users' programs can depend on. A line may be added to these files; one that goes or changes is a break. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { campaignShape } from '@paceline/campaign';
import { VERSIONS } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { Headers } from '../../../schemas/src/headers.ts';
import { makeProgram } from '../../../services/cli/src/program.ts';
import { endpointsOf, openEndpointsOf } from '../../../services/gateway/src/endpoints.ts';
import { paceline, ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import Database from 'better-sqlite3';

const pin = (name, lines) => expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`${name}.txt`);

const keysOf = (value, path) =>
  typeof value === 'object' && value
    ? Object.entries(value).flatMap(([key, inner]) => keysOf(inner, `${path}.${key}`))
    : [path];

function usageOf(command, path = []) {
  const words = [...path, command.name()];
  const own = [
    ...command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`)),
    ...command.options.map(({ flags }) => flags),
  ];
  return [
    ...(own.length > 0 ? own : ['']).map((part) => [...words, part].join(' ').trim()),
    ...command.commands.flatMap((inner) => usageOf(inner, words)),
  ];
}

it('commands and flags', () => pin('flags', usageOf(makeProgram()).sort()));

it('campaign keys', () =>
  pin(
    'campaign-keys',
    [
      ...Object.keys(campaignShape.shape),
      ...Object.keys(campaignShape.shape.resources.valueType.shape).map((key) => `resources.*.${key}`),
    ].sort(),
  ));

it.each(['index', 'learners'])('the exports of %s, and their types', async (entry) => {
  const path = join(ROOT, 'services/cli/dist', entry);
  const types = readFileSync(`${path}.d.ts`, 'utf8').replace(/ *\/\*\*[^]*?\*\/\n/g, '');
  await pin(`exports-${entry}`, [
    Object.keys(await import(`${path}.js`))
      .sort()
      .join(' '),
    ...types.split('\n').filter(Boolean),
  ]);
});

it('HTTP routes', () =>
  pin('routes', [...endpointsOf(), ...openEndpointsOf()].map(({ method, path }) => `${method} ${path}`).sort()));

it('the fingerprints of the schemas', () => {
  const lineOf = (name, version) => `${name} v${version} ${new Headers(name).of(version).toString('hex')}`;
  const stored = ['Command', 'Decision', 'PostingFrame', 'SnapshotChunk'];
  return pin(
    'fingerprints',
    VERSIONS.flatMap((version) => stored.map((name) => lineOf(name, version))),
  );
});

it('summary keys and view columns', async () => {
  const out = scratchFolder();
  const set = ['--set', 'preset=paper', '--set', 'resources.usd.tolerance=0.001'];
  const { stdout } = paceline(['replay', 'routing.csv', '--campaign', 'routing.yaml', ...set, '--out', out, '--json'], {
    cwd: join(ROOT, 'docs/examples'),
  });
  await pin('summary-keys', keysOf(JSON.parse(stdout), 'summary').sort());
  const db = new Database(join(out, 'audit.db'), { readonly: true });
  const columns =
    "select v.name || '.' || c.name from sqlite_schema v, pragma_table_info(v.name) c where v.type = 'view' order by v.name, c.cid";
  await pin('view-columns', db.prepare(columns).pluck().all());
  db.close();
});
