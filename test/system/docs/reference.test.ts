/** The reference has every flag and campaign key, and none that the product lacks. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/cli.ts';
import { PAGES, proseOf, read } from '../../support/manual-pages.ts';
import { commandsOf, commandsPage } from './commands-page.ts';

it('the page of commands is what the code gives', () =>
  expect(commandsPage()).toMatchFileSnapshot(join(ROOT, 'docs/reference/commands.md')));

it('the reference and the recipes name no flag that does not exist', () => {
  const flags = commandsOf().flatMap(({ command }) => command.options.map(({ long }) => long));
  const named = PAGES.filter((page) => /^docs\/(?!internals)/.test(page)).flatMap((page) =>
    [...proseOf(page).matchAll(/`[^`\n]+`/g)].flatMap(([span]) => span.match(/--[a-z][a-z-]*/g) ?? []),
  );
  expect(named).toContain('--brokers');
  expect(named.filter((flag) => ![...flags, '--help', '--version'].includes(flag))).toEqual([]);
});

/** The tables whose first column lists keys, by what those keys are nested in. */
const KEY_TABLES = [
  ['', 'campaigns.md', '## Keys'],
  ['actions.*.', 'campaigns.md', '### Actions'],
  ['resources.*.', 'campaigns.md', '### Resources'],
  ['horizon.', 'campaigns.md', '### Horizon'],
  ['plan.', 'campaigns.md', '## Plans'],
  ['resources.*.plan.', 'campaigns.md', '## Plans'],
  ['targets.', 'targets.md', '## Keys of `targets`'],
  ['caps.*.', 'budgets.md', '## Caps'],
  ['', 'logs.md', '### Your own headers'],
  ['', 'logs.md', '### Ambiguous values'],
];

function documentedKeys([prefix, page, heading]) {
  const [, section] = read(`docs/reference/${page}`).split(`\n${heading}\n`);
  const [rows] = /^\|[^]*?\n(?!\|)/m.exec(section);
  const names = rows.split('\n').flatMap((row) => row.split('|')[1]?.match(/(?<=`)[\w$.]+(?=`)/g) ?? []);
  return names.map((name) => prefix + name);
}

function keysIn(schema, prefix = '') {
  if (typeof schema !== 'object') return [];
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      prefix + key,
      ...keysIn(inner, `${prefix}${key}.`),
    ]),
    ...keysIn(schema.additionalProperties, `${prefix}*.`),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((form) => keysIn(form, prefix)),
  ];
}

it('the tables of campaign keys list exactly the keys of the schema, nested ones too', () => {
  const keys = new Set(keysIn(JSON.parse(read('schemas/campaign.schema.json'))));
  expect(KEY_TABLES.flatMap(documentedKeys).sort()).toEqual([...keys].sort());
});
