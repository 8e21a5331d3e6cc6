/** The part of a campaign's settings that its holders get, and the settings that a holder makes of it. */
import { resolveSettings, traitsOf } from '@paceline/campaign';
import { hashText } from '@paceline/hashing';
import type { Cap, LeaseRules, Settings } from '@paceline/schemas';

const known = new WeakMap<Settings, LeaseRules>();

export function rulesOf(settings: Settings): LeaseRules {
  if (known.has(settings)) return known.get(settings)!;
  const { firstPrice, maxReward, seed, outcomeTimeoutMs, retired, fallback } = settings;
  const rules = {
    ...{
      isAuction: traitsOf(settings).bids,
      isAsap: settings.preset === 'asap',
      isEventClock: settings.clock === 'event',
    },
    ...{ firstPrice, maxReward, seed, outcomeTimeoutMs, retired, fallback },
    resources: settings.resources.map(({ name, decimals, maxCost }) => ({ name, decimals, maxCost })),
    actions: settings.actions.map(({ name, maxCost }) => ({ name, maxCost })),
    caps: settings.caps.map(({ name, resource, by, actions, skipsMissing }) => ({
      name,
      resource,
      by,
      actions,
      skipsMissing,
    })),
  };
  return known.set(settings, { tag: hashText(0, JSON.stringify(rules)), ...rules }).get(settings)!;
}

let blank: Settings | undefined;
const BLANK_CAP = { per: null, perMs: null, pace: false, max: 0, overrides: [], sliding: false } satisfies Partial<Cap>;

/** Only what reading a request and choosing ask of them is true. */
export function settingsOf(id: string, { isAuction, isAsap, resources, caps, ...same }: LeaseRules): Settings {
  const blankResources = { any: { budget: 1, maxCost: 1 } };
  blank ??= resolveSettings({
    id,
    feedback: 'upfront',
    maxReward: 1,
    horizon: { rounds: 1 },
    resources: blankResources,
  });
  const { firstPrice, maxReward, seed, outcomeTimeoutMs, actions, retired, fallback } = same;
  return {
    ...blank,
    ...{ id, firstPrice, maxReward, seed, outcomeTimeoutMs, actions, retired, fallback },
    feedback: isAuction ? 'auction' : 'upfront',
    preset: isAsap ? 'asap' : 'adaptive',
    resources: resources.map((resource) => ({ ...blank!.resources[0]!, ...resource })),
    caps: caps.map((cap) => ({ ...BLANK_CAP, ...cap })),
  };
}
