/**
 * A campaign's course through its revisions, periods and windows. A later period is first tried on a command, and
 * settled only once the command is taken, since one that is refused or repeated changes nothing.
 */
import { abridge, positionOf } from '@paceline/campaign';
import { endPeriod, newPlanner, observe, type Planner, withLearnedPlan } from '@paceline/learners';
import type { Candidate, Command, Context, KeySpend, Proposal, RoundProposed, Settings } from '@paceline/schemas';
import { drawn } from '../drawn.ts';
import { Catalog } from './catalog.ts';
import { laterPeriod, type Terms } from './terms.ts';
import { Tolls } from './tolls.ts';
import { type Now, openWindows, type Windows } from './windows.ts';

/** Plain data. */
export interface CourseFacts extends Terms {
  /** In the present period. */
  revisions: number;
  /** Each only once the campaign has had caps, or a learned plan. */
  windows?: Windows;
  planner?: Planner | undefined;
}

export class Course {
  catalog: Catalog;
  private tolls: Tolls;
  private settled: Settings;
  /** What to go back to while a period is being tried. */
  private before: CourseFacts | null = null;

  /** `onSettled` hears of new settings once they are in force. */
  constructor(
    private readonly facts: CourseFacts,
    private readonly onSettled: (settings: Settings) => void,
  ) {
    this.settled = facts.settings;
    this.catalog = new Catalog(facts.settings);
    this.tolls = new Tolls(facts.settings);
  }

  nowAt(rounds: number, time: number | null): Now {
    return { time, position: positionOf(this.facts.settings, rounds, time) };
  }

  /** Over rounds a period lasts until a request or a revision needs the next, so its last outcomes count for rollover. */
  tryLaterPeriod({ type }: Command, { position }: Now): Proposal['period'] {
    const { settings, document, standing, revisions, planner } = this.facts;
    const isDue = settings.horizon.timeZone !== null || type === 'request' || type === 'revise';
    const next = isDue && laterPeriod(this.facts, position);
    if (!next) return null;
    this.before = { settings, document, standing, revisions, planner };
    const learned = planner && next.terms.settings.renewal!.learned ? endPeriod(planner, settings) : undefined;
    const planned = learned ? withLearnedPlan(learned, next.terms.settings) : next.terms.settings;
    this.adopt({ ...next.terms, settings: planned, revisions: 0, planner: learned });
    return { ...abridge(settings, planned), skipped: next.skipped };
  }

  goBack(): void {
    if (this.before) this.adopt(this.before);
    this.before = null;
  }

  revise(terms: Terms): void {
    this.adopt({ ...terms, revisions: this.facts.revisions + 1 });
  }

  /** Gives the windows that begin now. */
  settle(now: Now): Proposal['windows'] {
    const { facts } = this;
    const { settings } = facts;
    this.before = null;
    if (settings !== this.settled) {
      this.settled = settings;
      this.tolls = new Tolls(settings);
      this.onSettled(settings);
    }
    if (settings.caps.length === 0 && !facts.windows) return null;
    return openWindows((facts.windows ??= { count: 0, origin: null, byCap: new Map() }), settings, now);
  }

  learn(keys: readonly KeySpend[], now: Now): void {
    this.tolls.learn(this.facts.windows!, keys, now);
  }

  /** Shows a request to the planner, and gives its candidates their tolls. */
  offer(
    candidates: readonly Candidate[],
    context: Context | null,
    prices: readonly number[],
    now: Now,
    firstUnseen: number,
  ): void {
    const { facts } = this;
    if (facts.settings.renewal?.learned)
      observe((facts.planner ??= newPlanner()), facts.settings, now.position, candidates, prices);
    if (facts.windows) this.tolls.charge(facts.windows, candidates, context, now, firstUnseen);
  }

  proposed(proposed: RoundProposed, now: Now): void {
    const [{ windows }, { choice }] = [this.facts, proposed];
    const wanted = windows && choice.candidates[drawn(choice)];
    if (wanted) this.tolls.asked(windows, proposed, wanted, now);
  }

  private adopt(changes: CourseFacts): void {
    Object.assign(this.facts, changes);
    this.catalog = new Catalog(changes.settings);
  }
}
