/** Writes docs/reference/commands.md from the command line's own definitions. */
import { withKafkaFlags } from '../../../services/cli/src/kafka-flags.ts';
import { makeProgram } from '../../../services/cli/src/program.ts';
import { withServiceFlags } from '../../../services/cli/src/service-flags.ts';

const INTRODUCTION = `# Commands and flags

<!-- Made from the code by: npx vitest run test/system/docs/reference.test.ts --update -->

\`paceline COMMAND --help\` prints the same flags, and \`paceline --version\` prints the release. The exit code is 0 for success, 1 for a failed run or check, and 2 for bad input or usage. Set \`PACELINE_DEBUG=1\` to get a stack trace with an error. A flag wins over its variable.

A command ends when its standard output or standard error is closed, as under \`| head\`. Unless its work was done, or was only to print rows, it stops as on SIGTERM and does not exit 0. A replay then leaves no files.`;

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

const GROUPS = [
  {
    title: 'Kafka flags',
    rows: KAFKA_ROWS,
    note: 'Each can be a variable instead: `--topic-prefix` is `PACELINE_TOPIC_PREFIX`. [Secrets](deploying.md#tls-and-sasl) come only from variables or files.',
  },
  {
    title: 'Service flags',
    rows: besidesKafka(rowsAddedBy(withServiceFlags)),
    note: 'These are for long-running processes.',
  },
];

/** The commands that run something, each with its full name. */
export function commandsOf(parent = makeProgram(), path = []) {
  return parent.commands.flatMap((command) => {
    const words = [...path, command.name()];
    return command.commands.length > 0 ? commandsOf(command, words) : [{ name: words.join(' '), command }];
  });
}

/** Flags that mean the same in every command, each with the command whose words for it are shown. */
const COMMON = {
  '--json': 'compare',
  '--set': 'replay',
  '--skip-bad-rows': 'replay',
  '--format': 'audit query',
  '--earliest': 'audit verify',
  '--webhook': 'serve',
  '--webhook-format': 'serve',
  '--actor': 'campaign open',
  '--note': 'campaign open',
  '--id': 'campaign open',
  '--url': 'campaign open',
  '--timeout': 'campaign open',
};

const flagOf = (row) => /--[a-z-]+/.exec(row)[0];
const commonRow = ([flag, shownFrom]) =>
  flagRows(commandsOf().find(({ name }) => name === shownFrom).command).find((row) => flagOf(row) === flag);
const listed = (names) => new Intl.ListFormat('en-GB').format(names);

function sectionOf({ name, command }) {
  const shown = (each) => `${each.name()}${each.variadic ? '...' : ''}`;
  const positional = command.registeredArguments.map((each) =>
    rowOf(each.required ? `<${shown(each)}>` : `[${shown(each)}]`, { ...each, mandatory: each.required }),
  );
  const flags = flagRows(command);
  const groups = GROUPS.filter(({ rows }) => rows.every((row) => flags.includes(row)));
  const common = flags.filter((row) => flagOf(row) in COMMON);
  const own = flags.filter((row) => !common.includes(row) && !groups.some(({ rows }) => rows.includes(row)));
  const shared = [
    ...common.map((row) => code(flagOf(row))),
    ...groups.map(({ title }) => `the [${title}](#${title.toLowerCase().replace(' ', '-')})`),
  ];
  const page = EXPLAINED_IN[name] ?? EXPLAINED_IN[name.split(' ')[0]];
  const rows = [...positional, ...own];
  return [
    `## ${name}`,
    `${sentence(command.description())} [Details](${page}).${shared.length > 0 ? ` It takes ${listed(shared)}.` : ''}`,
    ...(rows.length > 0 ? [table(rows)] : []),
  ];
}

export function commandsPage() {
  const common = [
    '## Common flags',
    "Each command's section says which of these it takes.",
    table(Object.entries(COMMON).map(commonRow)),
  ];
  const groups = GROUPS.flatMap(({ title, note, rows }) => [`## ${title}`, note, table(rows)]);
  return `${[INTRODUCTION, ...common, ...commandsOf().flatMap(sectionOf), ...groups].join('\n\n')}\n`;
}
