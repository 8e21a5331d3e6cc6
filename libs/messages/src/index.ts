export { diskFull, isDiskFull, messageOf } from './disk.ts';
export { InputError, quote, suggest } from './errors.ts';
export { counted, figure } from './figures.ts';
export { printable, printableLine } from './printable.ts';
export type { Reporter, ShowProgress } from './reporter.ts';
