/** What a server needs in order to show the pages of an audit that another thread reads. It loads no database. */
export type { Statement, StatementQuery } from '@paceline/audit/reading';
export { CHANGE_FIELDS } from '../views/change.ts';
export { PAGE_HEADERS, PAGE_PATHS, problemPage, type Viewer } from './frame.ts';
export type { Reads } from './reads.ts';
