/** Guesses a whole campaign file from a log. */
import { basename } from 'node:path';
import { type CampaignDocument, campaignShape, checkShape, ROLES, traitsOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { Draft } from '../campaign/draft.ts';
import { contextNamesOf, headersOf } from '../campaign/columns.ts';
import { applySets } from '../campaign/load.ts';
import type { RowOptions } from '../options/rounds.ts';
import { findColumn } from '../tables/columns.ts';
import { openTable } from '../tables/open.ts';
import { headerKey, type Table } from '../tables/table.ts';
import { guessColumns, type GuessedColumns } from './guess-columns.ts';
import { type Guess, guessActions, guessHorizon, guessMaxReward, guessResource, periodsIn } from './guess-figures.ts';
import { renderYaml } from './render.ts';
import { suggestKeys } from './suggestions.ts';
import { MAX_LISTED, survey, type Survey } from './survey.ts';
import { WORDS } from './vocabulary.ts';

export interface GuessedCampaign {
  document: CampaignDocument;
  /** The header that each role and resource is read from. */
  columns: Record<string, string>;
  /** Columns of numbers that nothing reads. */
  unused: string[];
  guesses: Guess[];
  /** Keys that may help, which only the user can judge. The file has them as comments. */
  suggestions: Guess[];
  kind: Survey['kind'];
  /** With `schema`, the file tells an editor where the JSON Schema is. */
  toYaml(schema?: string): string;
}

const readingShape = campaignShape
  .pick({ columns: true, format: true, horizon: true, feedback: true, caps: true, learnFrom: true })
  .partial()
  .loose();

const UPFRONT = ['upfront', 'rewards and costs are known before choosing; or full, bandit, auction'] as const;
const FEEDBACK = {
  bids: ['auction', 'the log has bids that lost'],
  choices: ['bandit', 'the log has only the action that was taken'],
  offers: UPFRONT,
  whole: UPFRONT,
} as const;

function idOf(path: string): string {
  const stem = basename(path).replace(/(?:\.(?:gz|csv|tsv|txt|jsonl?|ndjson|parquet|xlsx))+$/i, '');
  return (
    stem
      .replace(/[^\p{L}\p{M}\p{N}._]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 60) || 'campaign'
  );
}

/** Only the headers that differ from their roles by more than case and punctuation. */
function columnGuesses(table: Table, { headers }: GuessedColumns): Guess[] {
  return Object.entries(headers).flatMap(([role, header]) => {
    const found = findColumn(table, role)?.name;
    const isAlike = headerKey(header) === headerKey(role);
    if (found === undefined ? header === '' || isAlike : found === header && isAlike) return [];
    const why = header === '' ? `${quote(found!)} is not read as the ${role}` : "the log's header for it";
    return [{ path: ['columns', role], value: header, why }];
  });
}

function allGuesses(
  path: string,
  resources: string[],
  figures: Survey,
  { horizon = {}, feedback = FEEDBACK[figures.kind][0] }: Partial<CampaignDocument>,
): Guess[] {
  const [value, why] = FEEDBACK[figures.kind];
  const paid = figures.kind === 'bids' || figures.kind === 'choices' ? figures.paid : [];
  const listsActions =
    (figures.actions.size > 1 || traitsOf({ feedback }).learnsRewards) && figures.actions.size <= MAX_LISTED;
  return [
    { path: ['id'], value: idOf(path), why: "from the log's name" },
    { path: ['feedback'], value, why },
    guessMaxReward(figures),
    ...resources.flatMap((name, at) => guessResource(name, figures.costs[at]!, periodsIn(figures, horizon), paid[at])),
    ...(listsActions ? [guessActions(figures, resources)] : []),
    ...guessHorizon(figures, horizon),
    { path: ['plan'], value: 'even', why: 'or { weights: [3, 2, 0, 4] }, { hours: [...] }, { file: plan.csv }' },
  ];
}

function assemble(guesses: Guess[]): JsonObject {
  const blank = (): JsonObject => Object.create(null) as JsonObject;
  const document = blank();
  for (const { path, value } of guesses) {
    path.slice(0, -1).reduce((node, key) => (node[key] ??= blank()) as JsonObject, document)[path.at(-1)!] = value;
  }
  return document;
}

function valueAt(document: JsonObject, path: string[]): unknown {
  return path.reduce<unknown>((node, key) => (isObject(node) ? node[key] : undefined), document);
}

/** Each of `sets` is a `KEY=VALUE` that is not to be guessed. */
export async function guessCampaign(
  path: string,
  sets: readonly string[],
  options: RowOptions,
): Promise<GuessedCampaign> {
  const draft = new Draft({}, sets);
  const stated = draft.check(() => checkShape(readingShape, draft.value));
  const { format } = stated;
  const [headers, contextNames] = [headersOf(stated), contextNamesOf(stated)];
  const columns = Object.fromEntries(Object.entries(headers).filter(([name]) => !contextNames.includes(name)));
  const context = contextNames.map((name) => (Object.hasOwn(headers, name) ? headers[name]! : name));
  const names = [...ROLES, ...WORDS.reward, ...WORDS.cost, ...Object.values(columns)];
  const table = await openTable(path, { names, warn: options.warn });
  try {
    const { resources } = draft.value;
    const guessed = guessColumns(table, {
      columns,
      context,
      format,
      resources: isObject(resources) ? Object.keys(resources) : [],
    });
    const figures = await survey(table, guessed, format, options);
    const all = [...allGuesses(path, guessed.resources, figures, stated), ...columnGuesses(table, guessed)];
    const document = await applySets(assemble(all) as CampaignDocument, sets, options.warn);
    const guesses = all.filter((guess) => valueAt(draft.value, guess.path) === undefined);
    const suggestions = suggestKeys(table, guessed, figures).filter(({ path }) => !valueAt(draft.value, path));
    const heading = `Guessed from ${basename(table.name)} by paceline init. Check the budgets before you rely on it.`;
    return {
      document,
      columns: Object.fromEntries(Object.entries(guessed.headers).filter(([, header]) => header !== '')),
      unused: guessed.unused,
      guesses,
      suggestions,
      kind: figures.kind,
      toYaml: (schema) =>
        renderYaml(document, guesses, suggestions, [
          ...(schema ? [`yaml-language-server: $schema=${schema}`] : []),
          heading,
        ]),
    };
  } finally {
    table.close();
  }
}
