/** What a server needs in order to show the pages of an audit that another thread reads. It loads no database. */
export type { Statement, StatementQuery } from '@paceline/audit/reading';
export type { Viewer } from '../views/links.ts';
export { CSV_HEADERS, PAGE_HEADERS, PAGE_PATHS, type PagePath, problemPage, signedOutPage } from './frame.ts';
export type { Reads } from './reads.ts';
