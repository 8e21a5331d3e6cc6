/** Demand with upfront feedback. Every request shows what it would have spent at any price, granted or not. */
import type { Settings } from '@paceline/schemas';
import { findBreakpoints } from './breakpoints.ts';
import type { Demand } from '../demand.ts';
import { priceAt } from '../margin.ts';
import { addRound, addSpend, aimCurve, newSpendCurve, type SpendCurve } from '../spend-curve.ts';

interface State {
  /** Null until some option is worth buying with the resource. */
  curves: (SpendCurve | null)[];
  /** Whether any option has cost the resource. */
  offered: boolean[];
  room: number[];
}

export function upfrontDemand({ resources }: Settings, saved?: unknown): Demand {
  const state = (saved as State | undefined) ?? {
    curves: resources.map(() => null),
    offered: resources.map(() => false),
    room: resources.map(({ budget }) => budget),
  };
  const { curves, offered, room } = state;
  const found = (resource: number, ratio: number, cost: number): void =>
    addSpend((curves[resource] ??= newSpendCurve(ratio, false)), ratio, cost);

  return {
    decided({ choice: { candidates, prices } }) {
      const market = { prices, room };
      for (let resource = 0; resource < curves.length; resource++) {
        if (candidates.some(({ cost }) => cost[resource]! > 0)) {
          offered[resource] = true;
          findBreakpoints(candidates, resource, market, found);
        }
        const curve = curves[resource];
        if (curve) addRound(curve);
      }
    },
    aim(goals, elapsed) {
      goals.forEach((goal, resource) => {
        room[resource] = goal.room;
        const curve = curves[resource];
        if (curve) aimCurve(curve, goal, elapsed);
      });
    },
    price(resource, round) {
      const curve = curves[resource];
      if (curve) return priceAt(curve.margin, resource, round);
      return offered[resource] ? 0 : null;
    },
    save: () => state,
  };
}
