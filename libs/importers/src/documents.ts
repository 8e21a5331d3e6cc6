/** Reads commands and campaign files that come as text, with no file behind them. */
export { tidyDocument } from './campaign/tidy.ts';
export { parseYaml } from './campaign/yaml.ts';
export { settingsJson } from './commands/opening.ts';
export { withExactNumbers } from './input/json-lines.ts';
