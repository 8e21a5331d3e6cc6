/** Demand with upfront feedback. Every request shows what it would have spent at any price, granted or not. */
import { offersFallback } from '@paceline/campaign';
import type { Pace } from '../learner.ts';
import { findBreakpoints } from './breakpoints.ts';
import type { Demand } from './demand.ts';
import { keptAfter } from './fading.ts';
import { aimOrRestart, type FarRatios, noteRatio } from './far-ratios.ts';
import { priceAt } from './margin.ts';
import { addRound, addSpend, newSpendCurve, type SpendCurve } from './spend-curve.ts';

/** Where a fallback takes nearly all of the allowance, the price is still solved for this share of it. */
const LEAST_FREE_SHARE = 0.01;

interface State {
  /** Null until some option is worth buying with the resource. */
  curves: (SpendCurve | null)[];
  far: FarRatios[];
  /** Whether any option has cost the resource. */
  offered: boolean[];
  room: number[];
  /** Fading sums of the rounds, and of what they spend at any price because they must be served. */
  rounds: number;
  bound: number[];
}

export function upfrontDemand(pace: Readonly<Pace>, saved?: unknown): Demand {
  const { resources } = pace.settings;
  const state = (saved as State | undefined) ?? {
    curves: resources.map(() => null),
    far: resources.map(() => ({ least: Infinity })),
    offered: resources.map(() => false),
    room: resources.map(({ budget }) => budget),
    rounds: 0,
    bound: resources.map(() => 0),
  };
  const { curves, far, offered, room, bound } = state;
  const found = (resource: number, ratio: number, cost: number): void => {
    const curve = (curves[resource] ??= newSpendCurve(ratio, false));
    noteRatio(far[resource]!, curve, ratio);
    addSpend(curve, ratio, cost);
  };

  return {
    decided({ choice: { candidates, prices } }) {
      const market = { prices, room, mustServe: offersFallback(pace.settings, candidates) };
      state.rounds++;
      for (let resource = 0; resource < curves.length; resource++) {
        if (candidates.some(({ cost }) => cost[resource]! > 0)) {
          offered[resource] = true;
          bound[resource]! += findBreakpoints(candidates, resource, market, found);
        }
        const curve = curves[resource];
        if (curve) addRound(curve);
      }
    },
    aim(goals, elapsed) {
      const kept = keptAfter(elapsed, goals[0]!.memory);
      goals.forEach((goal, resource) => {
        room[resource] = goal.room;
        const curve = curves[resource];
        const free = goal.allowance - (bound[resource] === 0 ? 0 : bound[resource]! / state.rounds);
        const allowance = Math.max(free, LEAST_FREE_SHARE * goal.allowance);
        if (curve) curves[resource] = aimOrRestart(curve, far[resource]!, { ...goal, allowance }, elapsed);
        bound[resource]! *= kept;
      });
      state.rounds *= kept;
    },
    price(resource, round) {
      const curve = curves[resource];
      if (curve) return priceAt(curve.margin, resource, round);
      return offered[resource] ? 0 : null;
    },
    save: () => state,
  };
}
