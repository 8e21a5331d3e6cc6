/** What the primal knows of one campaign for certain: its terms, its clock, its windows, and the ids that it remembers. */
import type { IdHash } from '@paceline/buffers';
import { LIMITS, padded, positionOf, withoutOverrides } from '@paceline/campaign';
import type { CampaignOpened, Receipt, Settings, SyncTaken, WindowBegan } from '@paceline/schemas';
import { later } from '../later.ts';
import { memoryMs } from '../memory.ts';
import { agedBy, noteSilence, type Outages } from '../outages.ts';
import { Catalog } from './catalog.ts';
import { type Controls, rememberControl } from './controls.ts';
import { documentOf } from './documents.ts';
import { RequestMemory, type SavedRequests } from './request-memory.ts';
import type { Terms } from './terms.ts';
import { beginWindows, type Now, type Windows } from './windows.ts';

/** Plain data. */
export interface Facts extends Terms, Controls {
  /** Ids are forgotten by this time, which only commands that the ledger cannot refuse move. */
  clock: number | null;
  /** An id's age starts from this one, which outcomes and adjustments move too, so none is forgotten early. */
  latest: number | null;
  outages?: Outages;
  closed: boolean;
  /** When it closed, or the first time after that. */
  closedAt: number | null;
  /** In the present period. */
  revisions: number;
  /** Only once the campaign has had caps. */
  windows?: Windows | undefined;
  /** Those of the latest round or sync. */
  prices: number[];
  /** By lease, its last sync. The latest comes last. */
  syncs?: Map<string, { number: number; actor: string | null; time: number }>;
}

export interface SavedBooks {
  facts: Facts;
  requests?: SavedRequests;
}

/** What a command that is taken does. A step works it out from the command, and a fold from the command's posting. */
export interface Change {
  receipt: Receipt;
  /** The terms of a period that begins with it, and then those after a revision. */
  renewed: Terms | null;
  revised: Terms | null;
  windows: WindowBegan[] | null;
  /** Of a request's id. */
  hash: IdHash | null;
}

export function openingBooks(opened: CampaignOpened, fingerprint: string, clock: number | null): SavedBooks {
  const { id, settings } = opened;
  const facts: Facts = {
    document: withoutOverrides(documentOf(settings.id, JSON.parse(opened.document))),
    settings,
    clock,
    latest: clock,
    closed: false,
    closedAt: null,
    revisions: 0,
    changes: new Map([[id, fingerprint]]),
    prices: settings.resources.map(({ startPrice }) => startPrice ?? 0),
  };
  return { facts };
}

export class PrimalBooks {
  readonly facts: Facts;
  readonly requests: RequestMemory;
  catalog: Catalog;

  constructor({ facts, requests }: SavedBooks) {
    this.facts = facts;
    this.requests = new RequestMemory(requests);
    this.catalog = new Catalog(facts.settings);
  }

  /** Periods and windows go by the latest time heard, which the ledger's clock never passes. */
  presentAt(time: number | null, settings: Settings = this.facts.settings): Now {
    const latest = later(this.facts.latest, later(this.facts.clock, time));
    return { time: latest, position: positionOf(settings, this.requests.rounds, latest) };
  }

  /** News from this time or before is too old to keep an id known. */
  agedAt(now: number | null): number {
    const { facts } = this;
    return agedBy(facts, later(facts.latest, facts.clock), now, memoryMs(facts.settings));
  }

  take({ receipt, renewed, revised, windows, hash }: Change): void {
    const { facts, requests } = this;
    const { note } = receipt;
    const now = later(facts.clock, receipt.time);
    noteSilence(facts, later(facts.latest, facts.clock), now);
    if (renewed) this.adopt(renewed, 0);
    if (revised) this.adopt(revised, facts.revisions + 1);
    const present = this.presentAt(now);
    if (windows || renewed || revised)
      facts.windows = beginWindows(facts.windows, facts.settings, windows ?? [], present);
    if (note?.type === 'ControlTaken') {
      rememberControl(facts, note);
      facts.closed ||= note.command === 'close';
    }
    if (now !== null && this.movesClock(receipt)) {
      if (facts.clock === null) requests.stamp(now);
      facts.clock = now;
      if (facts.closed) facts.closedAt ??= now;
    }
    requests.forget(receipt);
    if (note?.type === 'RequestTaken') requests.add(hash!, present.time, note.content);
    if (note?.type === 'OutcomeTaken' && note.round > 0) requests.hear(note.round, note.news, present.time);
    if (note?.type === 'SyncTaken') this.noteSync(note, present.time!);
    if (note?.type !== 'TimePassed') facts.latest = present.time;
  }

  save(): SavedBooks {
    return { facts: this.facts, requests: this.requests.save() };
  }

  /** The ledger may yet refuse an adjustment or an outcome. So only an outcome whose lateness forgets its request counts. */
  private movesClock({ note, forgetThrough }: Receipt): boolean {
    if (note?.type === 'OutcomeTaken') return forgetThrough > 0;
    return note?.type !== 'ControlTaken' || note.command !== 'adjust';
  }

  private noteSync({ id, number, actor }: SyncTaken, time: number): void {
    const syncs = (this.facts.syncs ??= new Map() as NonNullable<Facts['syncs']>);
    syncs.delete(id);
    if (syncs.set(id, { number, actor, time }).size > 2 * LIMITS.leases) syncs.delete(syncs.keys().next().value!);
  }

  private adopt({ document, settings, standing }: Terms, revisions: number): void {
    Object.assign(this.facts, { document, settings, standing, revisions, prices: padded(this.facts.prices, settings) });
    this.catalog = new Catalog(settings);
  }
}
