/** Writes docs/reference/commands.md from the command line's own definitions. */
import { withClientFlags, withKafkaFlags } from '../../../services/cli/src/kafka-flags.ts';
import { makeProgram } from '../../../services/cli/src/program.ts';
import { withServiceFlags } from '../../../services/cli/src/service-flags.ts';

const INTRODUCTION = `# Commands and flags

<!-- Made from the code by: npx vitest run test/system/docs/reference.test.ts --update -->

\`paceline COMMAND --help\` prints the same flags, and \`paceline --version\` prints the release. The exit code is 0 for success, 1 for a failed run or check, and 2 for bad input or usage. Set \`PACELINE_DEBUG=1\` to get a stack trace with an error. Where both a flag and its variable are given, the flag wins.

A command ends when a write finds its standard output or standard error closed, as under \`| head\`. If its work was done, or was only to print rows, it keeps its exit code. Otherwise it stops as on SIGTERM, and does not exit 0: a replay leaves no files, \`send\` sends no more, and a server finishes the requests under way. To see a part of the output and keep the work, write the output to a file.`;

/** The page that explains a command. A subcommand with no entry has its parent's. */
const EXPLAINED_IN = {
  serve: 'http.md',
  init: 'campaigns.md#guess-one-from-a-log',
  replay: 'logs.md',
  evaluate: 'evaluating.md',
  simulate: '../internals/algorithms.md',
  compare: '../internals/pacing.md',
  plan: 'planning.md',
  audit: 'audit.md',
  'audit report': 'report.md#the-report',
  'audit serve': 'report.md#live-pages',
  topics: 'deploying.md#topics',
  'topics upgrade': 'upgrading.md',
  'topics checkpoint': 'retention.md#checkpoints',
  archive: 'retention.md#archives',
  backup: 'http.md#backups',
  run: 'deploying.md',
  campaign: 'client.md#campaigns',
  send: 'client.md#send',
  bridge: 'bridge.md',
};

const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;
const code = (text) => `\`${text}\``;
const table = (rows) => ['| Argument or flag | Default | Meaning |', '|---|---|---|', ...rows].join('\n');

function rowOf(name, { description, defaultValue, mandatory, argChoices, envVar }) {
  const [, meaning, statedDefault] = /^(.*?)(?: \(default: ([^)]*)\))?$/.exec(description);
  const usual = statedDefault ?? (defaultValue === undefined ? '' : code(defaultValue));
  const choices = argChoices ? `: ${argChoices.map(code).join(', ')}` : '';
  const text = `${meaning.replace(/(?<=^| )(--[a-z-]+|-(?= ))/g, code)}${choices}${envVar ? ` (or ${code(envVar)})` : ''}`;
  return `| ${code(name)} | ${mandatory ? 'required' : usual} | ${text} |`;
}

const flagRows = ({ options }) => options.map((option) => rowOf(option.flags, option));
const rowsAddedBy = (addFlags) => flagRows(addFlags(makeProgram().createCommand()));
const KAFKA_ROWS = rowsAddedBy(withKafkaFlags);
const besidesKafka = (rows) => rows.filter((row) => !KAFKA_ROWS.includes(row));

const SHARED = [
  {
    title: 'Kafka flags',
    rows: KAFKA_ROWS,
    note: 'Each can be a variable instead: `--topic-prefix` is `PACELINE_TOPIC_PREFIX`. [Secrets](deploying.md#tls-and-sasl) come only from variables or files.',
  },
  { title: 'Client flags', rows: besidesKafka(rowsAddedBy(withClientFlags)), note: 'For commands that wait on Kafka.' },
  { title: 'Service flags', rows: besidesKafka(rowsAddedBy(withServiceFlags)), note: 'For long-running processes.' },
];

/** The commands that run something, each with its full name. */
export function commandsOf(parent = makeProgram(), path = []) {
  return parent.commands.flatMap((command) => {
    const words = [...path, command.name()];
    return command.commands.length > 0 ? commandsOf(command, words) : [{ name: words.join(' '), command }];
  });
}

function sectionOf({ name, command }) {
  const shown = (each) => `${each.name()}${each.variadic ? '...' : ''}`;
  const positional = command.registeredArguments.map((each) =>
    rowOf(each.required ? `<${shown(each)}>` : `[${shown(each)}]`, { ...each, mandatory: each.required }),
  );
  const flags = flagRows(command);
  const shared = SHARED.filter(({ rows }) => rows.every((row) => flags.includes(row)));
  const own = flags.filter((row) => !shared.some(({ rows }) => rows.includes(row)));
  const links = shared.map(({ title }) => `the [${title}](#${title.toLowerCase().replace(' ', '-')})`);
  const page = EXPLAINED_IN[name] ?? EXPLAINED_IN[name.split(' ')[0]];
  return [
    `## ${name}`,
    `${sentence(command.description())} [Details](${page}).${links.length > 0 ? ` It also takes ${links.join(' and ')}.` : ''}`,
    table([...positional, ...own]),
  ];
}

export function commandsPage() {
  const shared = SHARED.flatMap(({ title, note, rows }) => [`## ${title}`, note, table(rows)]);
  return `${[INTRODUCTION, ...commandsOf().flatMap(sectionOf), ...shared].join('\n\n')}\n`;
}
