/** Costs that could not be booked, or not to all their keys. They are added up, and told of at most once an hour. */
import { formatUnits, HOUR_MS, LIMITS, parseUnits } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type { CommandRejected, Entry, Settings } from '@paceline/schemas';
import { later } from '../later.ts';
import type { Refusal } from '../refusal.ts';
import type { Books } from './books.ts';
import type { Draft } from './draft.ts';

/** Amounts as a command would state them, to put them on record in a rejection. */
export function describeAmounts({ resources }: Settings, amounts: readonly number[]): string {
  return JSON.stringify(
    Object.fromEntries(resources.map(({ name, decimals }, i) => [name, formatUnits(amounts[i]!, decimals)])),
  );
}

/** What can be read of a cost that the primal rejected. Null if it is plainly 0. */
function amountsIn({ resources }: Settings, json: string): number[] | null {
  const stated = new Map(json.length < LIMITS.noteLength ? Object.entries(JSON.parse(json) as object) : [['', '']]);
  if ([...stated.values()].every((text) => text !== '' && Number(text) === 0)) return null;
  return resources.map(({ name, decimals }) => {
    const units = parseUnits(String(stated.get(name) ?? 0), decimals);
    return units > 0 && units < Infinity ? units : 0;
  });
}

export function reject(draft: Draft, id: string, command: string, refusal: Refusal, amounts: number[] | null): void {
  const cost = amounts && describeAmounts(draft.campaign.books.settings, amounts);
  const detail = cost ? `${refusal.detail}; its cost was ${cost}` : refusal.detail;
  draft.post({ type: 'CommandRejected', id, command, code: refusal.code, detail, cost });
}

/** A repeat is not counted again. */
export function missRejected(draft: Draft, id: string, amounts: number[]): void {
  const rejected = `${id} ${amounts.join()}`;
  if (!draft.campaign.refused?.costOf(hashId(rejected))) draft.post({ type: 'CostMissed', rejected, amounts });
}

/** For one that the primal made. */
export function postRejection(draft: Draft, rejection: Entry & CommandRejected): void {
  const { id, command, cost } = rejection;
  draft.post(rejection);
  const amounts = command === 'outcome' && cost !== null && amountsIn(draft.campaign.books.settings, cost);
  if (amounts) missRejected(draft, id, amounts);
}

/** When the next alert may be raised, or Infinity if there is nothing to tell. */
export function nextTellingAt({ missed, toldAt }: Books): number {
  return !missed ? Infinity : toldAt === undefined ? -Infinity : (toldAt ?? -Infinity) + HOUR_MS;
}

/** With no time, only the first cost and the campaign's close can be told of. */
export function tellMissed(draft: Draft, isLastChance: boolean): void {
  const { books } = draft.campaign;
  if (!books.missed) return;
  const time = later(books.clock, draft.receipt.time);
  const isDue = time === null ? books.toldAt === undefined : time >= nextTellingAt(books);
  if (isDue || isLastChance) draft.post({ type: 'MissedCostsTold', time, ...books.missed });
}
