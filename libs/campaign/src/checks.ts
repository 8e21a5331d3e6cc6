/** Checks of the names and amounts in a campaign file. */
import { quote } from '@paceline/messages';
import { isNegative, isWholeUnits, parseUnits } from './amounts.ts';
import { type Path, SettingsError } from './settings-error.ts';

/** A name has to come back unchanged from an object's keys, and from UTF-8. */
export function checkName(name: string, path: Path): void {
  if (name === '__proto__') throw new SettingsError(path, `${quote(name)} is reserved; choose another name`);
  if (/\p{Surrogate}/u.test(name))
    throw new SettingsError(path, `${quote(name)} has half of a Unicode character; choose another name`);
}

/** A key that takes one name or a list of them, as a list. */
export function namesOf(stated: string | readonly string[] = []): string[] {
  return typeof stated === 'string' ? [stated] : [...stated];
}

export function checkDistinctNames(names: readonly string[], path: Path): void {
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new SettingsError(path, `${quote(twice)} is listed twice; remove one`);
  for (const name of names) checkName(name, path);
}

export function exactUnits(amount: string | number, decimals: number, path: Path): number {
  const text = String(amount);
  const units = parseUnits(text, decimals);
  if (Number.isNaN(units)) throw new SettingsError(path, `${quote(text)} is not an amount; write one such as 1250.50`);
  if (isNegative(units)) throw new SettingsError(path, 'is negative; give zero or more');
  if (units === Infinity) {
    throw new SettingsError(
      path,
      `is too large to keep exactly with ${decimals} decimals; lower the resource's decimals`,
    );
  }
  if (isWholeUnits(text, decimals)) return units;
  throw new SettingsError(path, `has more than ${decimals} decimals; round it, or raise the resource's decimals`);
}

/** NaN unless the text has its percent sign. */
export function parseShare(text: string): number {
  return Number(/^([\d.]+) ?%$/.exec(text)?.[1]) / 100;
}
