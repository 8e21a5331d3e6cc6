/** Writes a campaign file guessed from a log, and says what was guessed. */
import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { traitsOf } from '@paceline/campaign';
import { guessCampaign, type GuessedCampaign } from '@paceline/importers';
import { checkOut, writeOut } from '../out-file.ts';
import { printable, warn } from '../terminal.ts';

export interface InitOptions {
  out: string;
  set?: string[];
  skipBadRows?: boolean;
  force?: boolean;
  json?: boolean;
}

/** Seen from the bundle, in services/cli/dist. */
const SCHEMA = resolve(import.meta.dirname, '../../../schemas/campaign.schema.json');

function write(guessed: GuessedCampaign, { out, force }: InitOptions): void {
  const schema = existsSync(SCHEMA) ? relative(dirname(out), SCHEMA).replaceAll(sep, '/') : undefined;
  const json = `${JSON.stringify({ $schema: schema, ...guessed.document }, null, 2)}\n`;
  writeOut(out, /\.json$/i.test(out) ? json : guessed.toYaml(schema), force);
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function nextSteps({ kind, document }: GuessedCampaign, log: string, options: InitOptions): string[] {
  const inputs = `${shellWord(log)} --campaign ${shellWord(options.out)}`;
  const skip = options.skipBadRows ? ' --skip-bad-rows' : '';
  const [replay, evaluate] = [`paceline replay ${inputs} --out run${skip}`, `paceline evaluate ${inputs}${skip}`];
  if (kind === 'whole') return [`Next: ${replay}`];
  if (kind !== 'offers' || traitsOf(document).learnsRewards)
    return ['The log holds only what an earlier policy saw, so it cannot be replayed.', `Next: ${evaluate}`];
  return [
    'Each round has one action, so the log may hold only what an earlier policy chose.',
    `Next: ${evaluate} --set feedback=bandit`,
    `Or, if each row is an offer to accept or decline: ${replay}`,
  ];
}

function describe(guessed: GuessedCampaign, log: string, options: InitOptions): string {
  const { columns, unused, guesses, suggestions } = guessed;
  const read = Object.entries(columns).map(([role, header]) => (role === header ? role : `${role} from "${header}"`));
  const rows = guesses
    .filter(({ path }) => !['id', 'plan', 'columns'].includes(path[0]!))
    .map(({ path, value, why }) => [
      path.join('.'),
      typeof value === 'object' ? '' : String(value as string | number),
      why,
    ]);
  const widths = [0, 1].map((at) => Math.max(...rows.map((row) => row[at]!.length)));
  return [
    `Wrote ${options.out}.`,
    `Columns: ${read.join(', ')}`,
    ...(unused.length > 0 ? [`Numbers left out: ${unused.join(', ')} (choose with --set columns.NAME=HEADER)`] : []),
    '\nGuessed:',
    ...rows.map((row) => `  ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ')}`),
    ...(suggestions.length > 0 ? ['\nTo consider:'] : []),
    ...suggestions.map(({ path, value, why }) => `  ${path.join('.')}: ${[value].flat().join(', ')}. ${why}`),
    '',
    ...nextSteps(guessed, log, options),
  ].join('\n');
}

export async function initCampaign(log: string, options: InitOptions): Promise<void> {
  checkOut(options.out, 'campaign.yaml', [log], options.force);
  const guessed = await guessCampaign(log, options.set ?? [], { skipBadRows: options.skipBadRows, warn });
  write(guessed, options);
  const { document, columns, unused } = guessed;
  const [guesses, suggestions] = [guessed.guesses, guessed.suggestions].map((list) =>
    list.map(({ path, value, why }) => ({ key: path.join('.'), value, why })),
  );
  const result = {
    file: options.out,
    campaign: document,
    columns,
    unused,
    guesses,
    suggestions,
    next: guessed.kind === 'whole' ? 'replay' : 'evaluate',
  };
  console.log(options.json ? JSON.stringify(result) : printable(describe(guessed, log, options)));
}
