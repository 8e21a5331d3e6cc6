export { BLOCK_LENGTH, GrowingArray } from './growing-array.ts';
export { HASH_INTS, hashAt, type IdHash, IdRows, setHash } from './id-rows.ts';
export { type Columns, isSavedPage, PagedRows, savedPageOf, type SavedRows } from './paged-rows.ts';
export { RoundWindow, type SavedWindow } from './round-window.ts';
export { type SavedSparseTable, SparseTable } from './sparse-table.ts';
export { RoundTable, type SavedTable } from './round-table.ts';
