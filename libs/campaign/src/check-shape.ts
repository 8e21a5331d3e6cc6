/** Says what is wrong with a value that lacks a shape. */
import { suggest } from '@paceline/messages';
import * as z from 'zod';
import { SettingsError } from './settings-error.ts';

type Path = (string | number)[];

const COUNTED_IN: Record<string, string> = { string: 'characters', array: 'items' };

function kindOf(value: unknown): string {
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
}

function bound(origin: string, comparison: string): string {
  const unit = COUNTED_IN[origin];
  return `expected ${origin} to ${unit ? `have ${comparison} ${unit}` : `be ${comparison}`}`;
}

/** Used where a shape has no message of its own, so that none of the words are zod's. */
function wordsFor(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'invalid_type') return `expected ${issue.expected}, received ${kindOf(issue.input)}`;
  if (issue.code === 'too_big') return bound(issue.origin, `<=${issue.maximum}`);
  if (issue.code === 'too_small') return bound(issue.origin, `>=${issue.minimum}`);
  return issue.code === 'invalid_key' ? 'Invalid key in record' : 'Invalid input';
}

/** The objects that a shape may be, through its optional, nullable and alternative forms. */
function formsOf(shape: z.core.$ZodType): z.core.$ZodType[] {
  if (shape instanceof z.ZodOptional || shape instanceof z.ZodNullable) return formsOf(shape.unwrap());
  return shape instanceof z.ZodUnion ? shape.options.flatMap(formsOf) : [shape];
}

/** The keys that an object at this path may have. */
function keysAt(shape: z.core.$ZodType, path: readonly (string | number)[]): string[] {
  return formsOf(shape).flatMap((form) => {
    if (form instanceof z.ZodArray) return typeof path[0] === 'number' ? keysAt(form.element, path.slice(1)) : [];
    if (form instanceof z.ZodRecord) return path.length > 0 ? keysAt(form.valueType, path.slice(1)) : [];
    if (!(form instanceof z.ZodObject)) return [];
    if (path.length > 0) return keysAt(form.shape[path[0]!] as z.core.$ZodType, path.slice(1));
    return Object.keys(form.shape).filter(
      (key) => key !== '$schema' && !(formsOf(form.shape[key] as z.core.$ZodType)[0] instanceof z.ZodNever),
    );
  });
}

function explain(root: z.ZodObject, issues: readonly z.core.$ZodIssue[], above: Path): SettingsError {
  // A misspelled key is also a missing one, and the misspelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const path = [...above, ...(issue.path as Path)];
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0]!;
    return new SettingsError([...path, key.slice(0, 60)], `unknown key; ${suggest(key, keysAt(root, path))}`);
  }
  if (issue.input === undefined) return new SettingsError(path, 'is missing; add it');
  if (issue.code === 'invalid_union') {
    const nearest = issue.errors.find(([first]) => first!.path.length > 0 || first!.code === 'unrecognized_keys');
    if (nearest) return explain(root, nearest, path);
  }
  if (issue.code === 'invalid_value') {
    const given = typeof issue.input === 'string' ? issue.input : '';
    return new SettingsError(path, `unknown value; ${suggest(given, issue.values.map(String))}`);
  }
  return new SettingsError(path, issue.message);
}

/** Throws a `SettingsError` unless the value has the shape. `at` is where the value stands in its file. */
export function checkShape<Shape extends z.ZodObject>(
  shape: Shape,
  value: unknown,
  at: Readonly<Path> = [],
): z.infer<Shape> {
  const result = shape.safeParse(value, { reportInput: true, error: wordsFor });
  if (result.success) return result.data;
  const { path, problem } = explain(shape, result.error.issues, []);
  throw new SettingsError([...at, ...path], problem);
}
