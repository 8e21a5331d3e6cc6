/** A marketplace in June 2026, in which each advertiser has its own dates, hours and budget. */
export const JUNE = Date.UTC(2026, 5, 1);
const DAY = 86_400_000;

export const advertiserOf = (index: number) => `advertiser-${index}`;

/** Every one is open at noon on 10 June, and none on 1 June. */
export const flightOf = (index: number) => ({
  max: 100 + (index % 900),
  start: new Date(JUNE + (1 + (index % 8)) * DAY + (index % 1440) * 60_000).toISOString(),
  end: new Date(JUNE + (11 + (index % 17)) * DAY).toISOString(),
  hours: Array.from({ length: 24 }, (_, hour) => (hour === 12 ? 1 : ((index * 7 + hour * 13) % 10) / 10)),
});

export function marketplaceOf(flights: number, keys = {}) {
  const overrides = Array.from({ length: flights }, (_, index) => [advertiserOf(index), flightOf(index)]);
  return {
    feedback: 'upfront',
    clock: 'event',
    maxReward: 1,
    horizon: { start: '2026-06-01', end: '2026-07-01', expectedRounds: 1_000_000 },
    resources: { shown: { budget: 1e9, maxCost: 1, decimals: 0, pace: false } },
    caps: { advertiser: { resource: 'shown', by: 'action', max: 0, overrides: Object.fromEntries(overrides) } },
    ...keys,
  };
}

export const NOON = JUNE + 9.5 * DAY;

export const offerOf = (index: number) => ({
  action: advertiserOf(index),
  reward: 0.5,
  cost: { shown: '1' },
  mean: null,
});

export const changeOf = (index: number, own) => ({
  caps: { advertiser: { overrides: { [advertiserOf(index)]: own } } },
});
