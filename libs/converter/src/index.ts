/** All that knows how releases 0.1.0 and 0.2.0 decided. Their steps are large, so they are loaded only when needed. */
export { asToday } from './commands.ts';
export type { Witness } from './witnesses.ts';

export function loadConverter(): Promise<typeof import('./converter.ts')> {
  return import('./converter.ts');
}
