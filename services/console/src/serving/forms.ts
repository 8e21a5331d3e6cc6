/**
 * Turns an admin's form into a command, unless that would undo a change that they have not seen. A form says what it
 * showed, which must still hold. Its command's id is made of its subject and the campaign's latest change, so of the
 * forms that are open together the ledger takes one, however close together they are sent and to whichever gateways.
 */
import { createHash, randomUUID } from 'node:crypto';
import type { Database } from '@paceline/audit/reading';
import { quote } from '@paceline/messages';
import { budgetLimit, changesOf, isTakenSince, keyLimit, latestChange, type Limit } from '../data/change.ts';
import type { Form } from '../views/change.ts';
import { addressOf, type Query } from '../views/links.ts';
import { campaignIn, HttpError, keyIn } from './address.ts';
import type { Visit } from './frame.ts';

const CHANGES_SHOWN = 5;

export const OUT_OF_DATE = 'the form was out of date. It now shows how things stand, so check before you send it again';

export interface FormCommand {
  type: 'pause' | 'resume' | 'revise';
  campaign: string;
  id: string;
  note: string | undefined;
  revision: object | undefined;
}

export function formIn(db: Database, visit: Visit): Form {
  const { query, viewer } = visit;
  if (!viewer.mayChange) throw new HttpError(403, 'Only an admin of paceline serve may change a campaign.');
  const campaign = campaignIn(db, visit);
  const [{ id, resources }, { paused, period }, to] = [campaign.settings, campaign.totals, query.get('to')];
  function formOf(subject: Form['subject'], named: Query, back = addressOf('campaign', { id })): Form {
    const seen = typeof subject === 'string' ? [paused] : [period?.number, subject.now, subject.later];
    const hidden = { step: String(latestChange(db, campaign).step), seen: seen.join() };
    const action = addressOf('change', { id, ...named });
    return { campaign, subject, action, back, hidden, changes: changesOf(db, campaign, CHANGES_SHOWN) };
  }
  if (to === 'pause' || to === 'resume') return formOf(to, { to });
  if (query.has('cap')) {
    const [cap, key] = keyIn(campaign, visit);
    const named = { cap: cap.name, key };
    return formOf(keyLimit(db, campaign, cap, key), named, addressOf('key', { id, ...named }));
  }
  const resource = query.get('resource') ?? resources[0]!.name;
  const index = resources.findIndex(({ name }) => name === resource);
  if (index < 0) throw new HttpError(404, `The campaign has no resource ${quote(resource)}.`);
  return formOf(budgetLimit(db, campaign, index), { resource });
}

function revisionOf(limit: Limit, renews: boolean, fields: URLSearchParams): object {
  const [amount, lasts] = [fields.get('amount')?.trim() ?? '', fields.get('lasts')];
  const digits = /^\d+(?:\.(\d+))?$/.exec(amount);
  if (!digits) throw new HttpError(400, 'write the amount in digits, with no commas, and a point before any fraction');
  if ((digits[1] ?? '').replace(/0+$/, '').length > limit.decimals)
    throw new HttpError(400, `an amount of ${limit.unit} has at most ${limit.decimals} decimal places`);
  if (renews && lasts !== 'period' && lasts !== 'always') throw new HttpError(400, 'say for how long it is');
  return { ...limit.revision(amount), ...(lasts === 'period' && { thisPeriodOnly: true }) };
}

/** Null if this very form has just taken effect, as after a double click. An error's message follows "Nothing was changed". */
export function commandOfForm(db: Database, form: Form, fields: URLSearchParams, visit: Visit): FormCommand | null {
  const { campaign, subject, action, hidden } = form;
  const [type, revision] =
    typeof subject === 'string'
      ? [subject, undefined]
      : (['revise', revisionOf(subject, campaign.settings.renewal !== null, fields)] as const);
  const step = Number(fields.get('step'));
  const id = `form-${step}-${createHash('sha256').update(action).digest('hex').slice(0, 16)}`;
  const command = { type, campaign: campaign.settings.id, id, note: fields.get('note') || undefined, revision };
  // Stopping spend must not wait for the audit.
  if (visit.isBehind && type === 'pause') return { ...command, id: randomUUID() };
  if (visit.isBehind)
    throw new HttpError(503, 'the audit is behind the ledger, so it cannot tell whether the form is up to date');
  const latest = latestChange(db, campaign);
  const isOwn = latest.id === id && latest.actor === (visit.viewer.signedIn?.name ?? null);
  if (isOwn && latest.detail === (JSON.stringify(revision) ?? null)) return null;
  if (fields.get('seen') !== hidden.seen || isTakenSince(db, campaign, step, id)) throw new HttpError(409, OUT_OF_DATE);
  return command;
}
