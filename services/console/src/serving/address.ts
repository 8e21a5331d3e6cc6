/** What an address names, if it is there and its reader may see it. */
import { type Database, presentCampaign, type StatementQuery, type StoredCampaign } from '@paceline/audit/reading';
import { quote } from '@paceline/messages';
import type { Cap } from '@paceline/schemas';
import { valuesOfKey } from '../data/change.ts';
import type { Visit } from './frame.ts';

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function idIn({ query }: Visit): string {
  const id = query.get('id');
  if (!id) throw new HttpError(400, 'The address needs an id, as in ?id=spring-sale.');
  return id;
}

/** Undefined if it is left out or empty. */
export function countIn({ query }: Visit, name: string): number | undefined {
  const text = query.get(name);
  if (text && !/^[1-9]\d{0,11}$/.test(text)) throw new HttpError(400, `The ${name} must be a whole number from 1.`);
  return text ? Number(text) : undefined;
}

export function campaignIn(db: Database, visit: Visit): StoredCampaign {
  const [id, { campaigns }] = [idIn(visit), visit.viewer];
  if (campaigns && !campaigns.includes(id))
    throw new HttpError(403, `Your token is not for the campaign ${quote(id)}.`);
  const campaign = presentCampaign(db, id);
  if (!campaign) throw new HttpError(404, `There is no campaign ${quote(id)}.`);
  return campaign;
}

export function keyIn({ settings }: StoredCampaign, { query }: Visit): [cap: Cap, key: string] {
  const [name, key] = [query.get('cap') ?? '', query.get('key') ?? ''];
  const cap = settings.caps.find((each) => each.name === name);
  if (!cap) throw new HttpError(404, `The campaign has no cap ${quote(name)}.`);
  if (!valuesOfKey(cap, key)) throw new HttpError(404, `The cap ${quote(name)} cannot have the key ${quote(key)}.`);
  return [cap, key];
}

export function statementIn(db: Database, visit: Visit): StatementQuery {
  const { query, viewer } = visit;
  const campaign = query.has('id') || viewer.campaigns ? campaignIn(db, visit).settings.id : undefined;
  const given = (name: string): string | undefined => query.get(name) || undefined;
  const by = (given('by') ?? (campaign === undefined ? 'campaign' : 'day')).split(',').map((name) => name.trim());
  const format = query.get('format') === 'csv' ? 'csv' : 'json';
  return { campaign, by, from: given('from'), to: given('to'), period: countIn(visit, 'period'), format };
}
