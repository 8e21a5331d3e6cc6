/** Forecasts for a request's candidates, from its context. */
import type { Candidate, Settings } from '@paceline/schemas';
import type { Offer } from '../../learner.ts';
import { type Forecaster, doubtOf, type Prospect, rewardScale } from '../inverse-gap.ts';
import { noiseOf } from './base.ts';
import { codesOf } from './codes.ts';
import { costFactor, fitContext, learnContext, type Model, newFit, newModel } from './model.ts';

/** By resource, the share of its limit that an action whose cost is known usually comes to, or 1. */
function usualShares({ places, bases, weights }: Model, { actions, resources }: Settings): number[] {
  return resources.map((_, resource) => {
    let [sum, known] = [0, 0];
    for (const { name, maxCost } of actions) {
      const base = bases[(places.get(name) ?? Infinity) * weights.length + 1 + resource];
      if (base?.count && maxCost[resource]! > 0) [sum, known] = [sum + base.mean / maxCost[resource]!, known + 1];
    }
    return known > 0 ? sum / known : 1;
  });
}

export function contextForecaster(opened: Settings, saved?: unknown): Forecaster {
  const model = (saved as Model | undefined) ?? newModel(opened);
  const fit = newFit(model);
  const { places, bases, weights } = model;

  function errorOf(index: number, part: number, size: number): number {
    const base = bases[index]!;
    const weight = weights[part]!;
    return noiseOf(base, weight, size) * (weight / base.count + fit.variances[index]!);
  }

  /** As with no context, an action is hoped to bring the top reward, and to cost what others do, until it is known. */
  function prospects({ candidates, context, prices }: Offer, settings: Settings): Prospect[] {
    const scale = rewardScale(model, settings);
    fitContext(model, codesOf(settings.learnFrom, context), fit);
    const { effects } = fit;
    let shares: number[] | undefined;
    return candidates.map(({ action, cost: limit }: Candidate) => {
      const start = (places.get(action) ?? Infinity) * weights.length;
      const isKnown = Boolean(bases[start]?.count);
      const reward = isKnown ? Math.max(0, Math.min(scale, bases[start]!.mean + effects[start]!)) : scale;
      let variance = isKnown ? errorOf(start, 0, scale) : Infinity;
      const cost = new Array<number>(limit.length);
      const usual = new Array<number>(1 + limit.length);
      usual[0] = isKnown ? bases[start]!.mean : scale;
      for (let resource = 0; resource < limit.length; resource++) {
        const index = start + 1 + resource;
        const base = bases[index];
        if (!base?.count) {
          cost[resource] = usual[1 + resource] =
            limit[resource]! * (shares ??= usualShares(model, settings))[resource]!;
          continue;
        }
        usual[1 + resource] = base.mean;
        cost[resource] = Math.min(limit[resource]!, base.mean * costFactor(effects[index]!));
        const charge = Math.min(scale, prices[resource]! * cost[resource]!);
        variance += charge * charge * errorOf(index, 1 + resource, 1);
      }
      return { reward, cost, doubt: doubtOf(Math.sqrt(variance), reward, scale, settings), usual };
    });
  }

  return {
    prospects,
    scale: (settings) => rewardScale(model, settings),
    learn: (lesson) => learnContext(model, lesson, fit),
    save: () => model,
  };
}
