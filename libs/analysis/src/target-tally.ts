/** What a run did about its targets, over all its periods together. */
import {
  type Achieved,
  hasTargets,
  minimumsOf,
  openShare,
  spanOfKey,
  type TargetFigure,
  targetFigures,
  traitsOf,
  unitsPerWhole,
} from '@paceline/campaign';
import { type CapAccount, type CapMove, type Folded, moved, onGrant, settlementMoves } from '@paceline/engine';
import type { Cap, CapUse, Posting, Settings, WindowBegan } from '@paceline/schemas';
import { meanOf } from './statistics.ts';

/** In units or grants, with each key counted up to its minimum. */
interface Delivery {
  cap: Cap;
  owed: number;
  delivered: number;
}

export interface Tallied {
  /** The requests inside the horizon, and the periods that had any. */
  requests: number;
  periods: number;
  deliveries: Delivery[];
}

/** For a run in which each outcome follows its request, as an option log's do. */
export class TargetTally {
  private requests = 0;
  private readonly periods = new Set<number>();
  /** The windows of the caps that have minimums, with the settings that each began under. */
  private readonly windows = new Map<
    number,
    { began: WindowBegan; settings: Settings; keys: Map<string, CapAccount> }
  >();
  private latest: readonly CapUse[] = [];

  constructor(private readonly campaign: Folded) {}

  /** Call it once the posting is folded in. */
  add({ entries }: Posting): void {
    const { settings } = this.campaign;
    if (!hasTargets(settings)) return;
    for (const entry of entries) {
      if (
        entry.type === 'WindowBegan' &&
        settings.caps.some((cap) => cap.name === entry.cap && minimumsOf(cap).length > 0)
      )
        this.windows.set(entry.window, { began: entry, settings, keys: new Map() });
      else if (entry.type === 'OutcomeRecorded' && entry.settlement)
        for (const [uses, move] of settlementMoves(this.latest, entry, settings)) this.move(uses, move);
      else if (entry.type === 'RoundDecided' && entry.reason !== 'not_started' && entry.reason !== 'ended') {
        this.requests++;
        this.periods.add(settings.renewal?.period ?? 1);
        this.move((this.latest = entry.caps ?? []), onGrant(entry.amounts, traitsOf(settings).holds));
      }
    }
  }

  finish(): Tallied {
    const caps = this.campaign.settings.caps.filter((cap) => minimumsOf(cap).length > 0);
    return {
      requests: this.requests,
      periods: Math.max(1, this.periods.size),
      deliveries: caps.map((cap) => this.deliveryOf(cap)),
    };
  }

  private move(uses: readonly CapUse[], move: CapMove): void {
    for (const { window, key } of uses) {
      const { began, keys } = this.windows.get(window) ?? {};
      keys?.set(key, moved(keys.get(key) ?? [0, 0], move(began!.resource)));
    }
  }

  /** A flight that the run's periods never reached owes nothing. */
  private deliveryOf(cap: Cap): Delivery {
    const windows = [...this.windows.values()].filter(({ began }) => began.cap === cap.name);
    const hasLane = windows.some(({ began }) => began.kind === 'flights');
    const delivery = { cap, owed: 0, delivered: 0 };
    const reached =
      this.campaign.settings.horizon.timeZone === null ? Infinity : this.campaign.settings.horizon.edges.at(-1)!;
    for (const { began, settings, keys } of windows) {
      for (const { key, min, flight } of minimumsOf(cap)) {
        if (hasLane && (began.kind === 'flights') !== (flight !== null)) continue;
        if (!(openShare(settings, flight, spanOfKey(settings, cap, flight, began), [-Infinity, reached]) > 0)) continue;
        delivery.owed += min;
        delivery.delivered += Math.min(min, keys.get(key)?.[0] ?? 0);
      }
    }
    return delivery;
  }
}

/** The mean of some runs of one log. */
export function meanTallied(runs: readonly Tallied[]): Tallied {
  const mean = (cap: number): number => meanOf(runs.map((run) => run.deliveries[cap]!.delivered));
  return { ...runs[0]!, deliveries: runs[0]!.deliveries.map((each, cap) => ({ ...each, delivered: mean(cap) })) };
}

/** As an object to spread, which is empty for a campaign with no target. */
export function targetsOf(
  settings: Settings,
  { requests, periods, deliveries }: Tallied,
  achieved: Pick<Achieved, 'reward' | 'range' | 'spent'>,
): { targets?: TargetFigure[] } {
  if (!hasTargets(settings)) return {};
  const { aims, resources } = settings;
  const all = aims && { ...aims, min: aims.min.map((units) => units * periods) };
  const ofKeys = deliveries.map(({ cap, owed, delivered }): TargetFigure => {
    const { name: resource, decimals = 0 } = resources[cap.resource] ?? {};
    const [aim, value] = [owed / unitsPerWhole(decimals), delivered / unitsPerWhole(decimals)];
    return { target: 'min', cap: cap.name, ...(resource && { resource }), aim, value, met: delivered >= owed };
  });
  return {
    targets: [...(all ? targetFigures(resources, all, { ...achieved, requests, isOver: true }) : []), ...ofKeys],
  };
}
