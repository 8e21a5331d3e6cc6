/** Without a `start` column a row's place is its slot, so a row that is missing or moved would shift the plan unseen. */
import { InputError, quote } from '@paceline/messages';
import { bareKey, type Column, type Table } from '../tables/table.ts';
import { wholeNumber } from './plan-hours.ts';

/** The first place where a step differs from the first step, or -1. `wrap` is where the numbers may start again. */
function firstUneven(numbers: number[], wrap = Infinity): number {
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]!);
  const wrapped = steps.map((step) => (step < 0 && wrap < Infinity ? step + wrap : step));
  const at = wrapped.findIndex((step) => step !== wrapped[0] || step <= 0 || (step > wrap / 2 && wrapped.length > 1));
  return at < 0 ? -1 : at + 1;
}

function checkNoBlank(table: Table): void {
  const lines = [table.headerLine, ...table.sample.map(({ line }) => line)];
  const gap = lines.findIndex((line, at) => at > 0 && line > lines[at - 1]! + 1);
  // Some programs leave a blank line after every row.
  if (gap < 0 || firstUneven(lines) < 0) return;
  throw new InputError(
    `${table.place(lines[gap]! - 1)}: is blank, which may be a slot or not; write 0, or remove the line`,
  );
}

/** `labels` are the columns that may number the slots. */
export function checkOrder(table: Table, labels: (Column | undefined)[]): void {
  if (table.header.length === 1) return checkNoBlank(table);
  const numbersIn = ({ index }: Column): number[] => table.sample.map(({ cells }) => wholeNumber(cells[index] ?? ''));
  const label = labels.find((column) => column && numbersIn(column).every(Number.isInteger));
  if (!label) return;
  const numbers = numbersIn(label);
  const uneven = firstUneven(numbers, bareKey(label.name) === 'hour' ? 24 : Infinity);
  if (uneven < 0) return;
  const where = `${table.place(table.sample[uneven]!.line)}, column ${quote(label.name)}`;
  throw new InputError(
    `${where}: ${numbers[uneven]} follows ${numbers[uneven - 1]}; give every slot a row in order, or add a start column`,
  );
}
