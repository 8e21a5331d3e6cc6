/** A campaign file or a revision before it is checked, which knows where each of its keys came from. */
import { dirname, isAbsolute, join } from 'node:path';
import { type Path, SettingsError } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { readSmallText } from '../input/text.ts';
import { override, type Override } from './overrides.ts';
import { tidyDocument } from './tidy.ts';
import { parseYaml } from './yaml.ts';

interface Origin {
  path: string;
  lineOf(path: Path): number;
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((key, at) => String(key) === String(path[at]));
}

export class Draft {
  readonly value: JsonObject;
  private readonly overrides: Override[];
  /** Keys that were filled in from a plan file. */
  private readonly inlined: { path: Path; place(below: Path): string }[] = [];

  constructor(
    document: JsonObject,
    sets: readonly string[],
    private readonly origin?: Origin,
  ) {
    const { value, overrides } = override(document, sets);
    this.overrides = overrides;
    this.value = this.check(() => tidyDocument(value));
  }

  static async read(path: string, sets: readonly string[]): Promise<Draft> {
    const { value, lineOf } = parseYaml(await readSmallText(path), (line) => `${path}:${line}`);
    if (isObject(value)) return new Draft(value, sets, { path, lineOf });
    const problem = value === null ? 'is empty' : 'has no lines such as "id: spring-sale"';
    throw new InputError(`${path}:1: ${problem}; paceline init writes a campaign file from a log`);
  }

  /** Runs a check, and says in any `SettingsError` where its key came from. */
  check<T>(run: () => T): T {
    try {
      return run();
    } catch (error) {
      if (!(error instanceof SettingsError)) throw error;
      const place = this.placeOf(error.path);
      throw place === undefined ? error : new InputError(`${place}: ${error.message}`);
    }
  }

  /** A file named by `--set` is relative to the working folder, and any other to the campaign file. */
  locate(file: string, key: Path): string {
    if (!this.origin || isAbsolute(file) || this.overrides.some(({ path }) => startsWith(key, path))) return file;
    return join(dirname(this.origin.path), file);
  }

  noteInlined(path: Path, place: (below: Path) => string): void {
    this.inlined.push({ path, place });
  }

  private placeOf(path: Path): string | undefined {
    const inlined = this.inlined.find((each) => startsWith(path, each.path));
    if (inlined) return inlined.place(path.slice(inlined.path.length));
    const set = this.overrides.findLast((each) => startsWith(path, each.path) || startsWith(each.path, path));
    return set?.flag ?? (this.origin && `${this.origin.path}:${this.origin.lineOf(path)}`);
  }
}
