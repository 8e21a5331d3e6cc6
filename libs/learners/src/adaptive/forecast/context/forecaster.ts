/** Forecasts each action's reward and costs, from past lessons and any context that is learned from. */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Offer } from '../../../learner.ts';
import { FULL_FEEDBACK_DOUBT, LEAST_DOUBT, WIDEST_DOUBT } from '../../constants.ts';
import type { Forecaster } from '../forecaster.ts';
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

export function actionForecaster(opened: Settings, saved?: unknown): Forecaster {
  const model = (saved as Model | undefined) ?? newModel(opened);
  const fit = newFit(model);
  const { places, bases, weights } = model;

  function errorOf(index: number, part: number, size: number): number {
    const base = bases[index]!;
    const weight = weights[part]!;
    return noiseOf(base, weight, size) * (weight / base.count + fit.variances[index]!);
  }

  /** An action is hoped to bring the top reward, and to cost what others do, until it is known. */
  function forecast({ candidates, context, prices }: Offer, settings: Settings): void {
    // `maxReward` may be far above every real reward. The floor keeps a square above zero.
    const scale = Math.max(1e-100, model.topReward || settings.maxReward);
    const needed = traitsOf(settings).showsAll ? FULL_FEEDBACK_DOUBT : 1;
    fitContext(model, codesOf(settings.learnFrom, context), fit);
    const { effects } = fit;
    let shares: number[] | undefined;
    for (const candidate of candidates) {
      const { action, cost: limit } = candidate;
      const start = (places.get(action) ?? Infinity) * weights.length;
      const isKnown = Boolean(bases[start]?.count);
      const reward = isKnown ? Math.max(0, Math.min(scale, bases[start]!.mean + effects[start]!)) : scale;
      let variance = isKnown ? errorOf(start, 0, scale) : Infinity;
      const cost = new Array<number>(limit.length);
      for (let resource = 0; resource < limit.length; resource++) {
        const index = start + 1 + resource;
        const base = bases[index];
        if (!base?.count) {
          cost[resource] = limit[resource]! * (shares ??= usualShares(model, settings))[resource]!;
          continue;
        }
        cost[resource] = Math.min(limit[resource]!, base.mean * costFactor(effects[index]!));
        const charge = Math.min(scale, prices[resource]! * cost[resource]!);
        variance += charge * charge * errorOf(index, 1 + resource, 1);
      }
      const doubt = Math.max(needed * Math.min(WIDEST_DOUBT * scale, Math.sqrt(variance)), LEAST_DOUBT * reward);
      candidate.expected = { reward, cost, doubt };
    }
  }

  return {
    forecast,
    learn: (lesson) => learnContext(model, lesson, fit),
    save: () => model,
  };
}
