/** Forecasts for a request's candidates, from its context. */
import type { Candidate, Settings } from '@paceline/schemas';
import type { Offer } from '../../learner.ts';
import { type Forecaster, doubtOf, type Prospect, rewardScale } from '../inverse-gap.ts';
import { noiseOf } from './base.ts';
import { codesOf } from './codes.ts';
import { termsOf } from './columns.ts';
import { costFactor, type Fit, fitTerms, learnContext, type Model, newModel, roomFor } from './model.ts';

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
  const fit: Fit = { effects: new Float64Array(), variances: new Float64Array() };
  const { places, bases, weights } = model;

  /** As with no context, an action is hoped to bring the top reward, and to cost what others do, until it is known. */
  function prospects({ candidates, context, prices }: Offer, settings: Settings): Prospect[] {
    const scale = rewardScale(model, settings);
    const { effects, variances } = roomFor(fit, bases.length);
    fitTerms(model, termsOf(model.columns, codesOf(settings.learnFrom, context)), fit, 0, bases.length);
    let shares: number[] | undefined;
    const errorOf = (index: number, part: number, size: number): number => {
      const [base, weight] = [bases[index]!, weights[part]!];
      return noiseOf(base, weight, size) * (weight / base.count + variances[index]!);
    };
    return candidates.map(({ action, cost: limit }: Candidate) => {
      const start = (places.get(action) ?? Infinity) * weights.length;
      const isKnown = Boolean(bases[start]?.count);
      const reward = isKnown ? Math.max(0, Math.min(scale, bases[start]!.mean + effects[start]!)) : scale;
      let variance = isKnown ? errorOf(start, 0, scale) : Infinity;
      const usual = [isKnown ? bases[start]!.mean : scale];
      const cost = limit.map((most, resource) => {
        const index = start + 1 + resource;
        usual.push(
          bases[index]?.count ? bases[index].mean : most * (shares ??= usualShares(model, settings))[resource]!,
        );
        if (!bases[index]?.count) return usual.at(-1)!;
        const units = Math.min(most, bases[index].mean * costFactor(effects[index]!));
        const charge = Math.min(scale, prices[resource]! * units);
        variance += charge * charge * errorOf(index, 1 + resource, 1);
        return units;
      });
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
