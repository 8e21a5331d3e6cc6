export { BLOCK_LENGTH, GrowingArray } from './growing-array.ts';
export { RoundTable, type SavedTable } from './round-table.ts';
export { RoundWindow, type SavedWindow } from './round-window.ts';
export { type SavedSparseTable, SparseTable } from './sparse-table.ts';
