/** A refusal, as it goes on record. */
import { LIMITS } from '@paceline/campaign';
import type { Command, CommandRejected } from '@paceline/schemas';
import { cutName } from '../names.ts';
import type { Refusal } from '../refusal.ts';

const cut = (text: string): string => text.slice(0, LIMITS.noteLength);

export function rejectionOf(
  { type, id, cost }: Command,
  { code, detail }: Refusal,
): { type: 'CommandRejected' } & CommandRejected {
  const amounts = cost && JSON.stringify(cost);
  return {
    type: 'CommandRejected',
    id: cutName(id),
    command: type,
    code,
    detail: cut(detail) + (amounts ? cut(`; its cost was ${amounts}`) : ''),
    cost: amounts && cut(amounts),
  };
}
