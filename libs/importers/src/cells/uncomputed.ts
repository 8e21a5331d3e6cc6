/** What a spreadsheet has in a cell whose formula gave no value. */

/** Stands for a formula that was saved without its result. */
export const UNSAVED = '#UNSAVED!';

export function isUncomputed(cell: string): boolean {
  return /^#(?:N\/A|[A-Z/0_]+[!?])$/.test(cell);
}

export function whyUncomputed(cell: string): string {
  return cell === UNSAVED
    ? 'is a formula with no saved result; open the workbook in a spreadsheet, recalculate it and save it'
    : `is the error ${cell}; correct its formula, or clear the cell`;
}
