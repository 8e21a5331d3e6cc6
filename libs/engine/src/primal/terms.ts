/** A campaign's file and settings as they change: by revision, and from one period to the next. */
import {
  countsAlike,
  endOf,
  fileFor,
  inPeriod,
  type LoadedCampaign,
  parseUnits,
  patchDocument,
  periodsUpTo,
  type Revision,
  withoutOverrides,
  startOf,
} from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Command, Settings } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import { readRevision, resolveRevision, withLag } from './documents.ts';

export interface Terms extends LoadedCampaign {
  /** What the next period returns to, while a revision for this period only is in force. */
  standing?: LoadedCampaign | undefined;
}

/** The terms of the period that a position is in, if that is a later one, and where any between began. */
export function laterPeriod(terms: Terms, position: number): { terms: Terms; skipped: number[] } | null {
  const starts = periodsUpTo(terms, position);
  if (starts.length === 0) return null;
  const { document, settings } = terms.standing ?? terms;
  const period = terms.settings.renewal!.period + starts.length;
  return {
    terms: { document, settings: inPeriod({ document, settings }, period, starts.at(-1)!) },
    skipped: starts.slice(0, -1),
  };
}

/** A cap that came back next period would have lost its count. */
function checkCapsKept({ settings }: LoadedCampaign, revised: LoadedCampaign): Refusal | null {
  const lost = settings.caps.find(
    (cap) => !revised.settings.caps.some((each) => each.name === cap.name && countsAlike(each, cap)),
  );
  if (!lost) return null;
  return new Refusal(
    'bad-settings',
    `caps: ${quote(lost.name)} cannot be removed or count otherwise for one period only; change its max`,
  );
}

/** A new start may have passed, so that a campaign can be started now. */
export function checkStart(before: Settings, after: Settings, time: number | null): Refusal | null {
  const refuse = (detail: string): Refusal => new Refusal('bad-settings', `horizon.start: ${detail}`);
  if (startOf(after) === startOf(before)) return null;
  if (time === null) return refuse('can change only before it comes, so the revision needs a "time"');
  if (time >= startOf(before)) return refuse('has come, and so cannot be revised; pause the campaign instead');
  return time < after.horizon.edges.at(-1)! ? null : refuse('the first period would already be over; give a later one');
}

export function revisedTerms(terms: Terms, command: Command, position: number): Terms | Refusal {
  const revised = readRevision(terms, command);
  if (revised instanceof Refusal) return revised;
  const end = endOf(revised.settings);
  if (end !== endOf(terms.settings) && end < position) {
    return new Refusal('bad-settings', 'horizon: the new end has already passed; close the campaign instead');
  }
  const standing = terms.standing ?? { document: terms.document, settings: terms.settings };
  const { thisPeriodOnly } = JSON.parse(command.settings!) as { thisPeriodOnly?: boolean };
  if (thisPeriodOnly) return checkCapsKept(standing, revised) ?? { ...revised, standing };
  if (!terms.standing) return revised;
  const after = readRevision(standing, command);
  if (after instanceof Refusal)
    return new Refusal(
      after.code,
      `for later periods, ${after.detail}; to change this period alone, add thisPeriodOnly: true`,
    );
  return checkCapsKept(after, revised) ?? { ...revised, standing: after };
}

/** An entry's budgets include what was carried. The primal keeps those that the file states. */
function asStated(document: LoadedCampaign['document'], recorded: Settings): LoadedCampaign {
  const resources = recorded.resources.map((resource) => ({
    ...resource,
    budget: parseUnits(String(document.resources[resource.name]!.budget), resource.decimals),
  }));
  return { document, settings: { ...recorded, resources } };
}

/** The terms of a period that is on record with these settings. */
export function recordedPeriod(terms: Terms, recorded: Settings): Terms {
  return asStated((terms.standing ?? terms).document, recorded);
}

/** The terms after a revision that is on record with these settings. Only those of later periods are worked out. */
export function recordedRevision(terms: Terms, json: string, recorded: Settings): Terms {
  const changes = JSON.parse(json) as Revision;
  const patched = ({ document, settings }: LoadedCampaign): LoadedCampaign['document'] =>
    withLag(patchDocument(fileFor(changes, document, settings), changes), recorded);
  const [revised, { document, settings, standing }] = [asStated(withoutOverrides(patched(terms)), recorded), terms];
  if (changes.thisPeriodOnly) return { ...revised, standing: standing ?? { document, settings } };
  return standing ? { ...revised, standing: resolveRevision(standing, patched(standing), changes) } : revised;
}
