/** The figures in a release's stored summaries that were wrong, by version and campaign. Everything else must match. */
import { expect } from 'vitest';

const near = (value) => expect.closeTo(value, 9);

const CORRECTIONS = {
  1: {
    // One reward in seven was reported.
    c7: {
      benchmarks: { dynamic: near(2.308851252970706) },
      regret: { value: near(1.808851252970706), interval: [-0.5, near(6.499798322179027)] },
    },
    // One reward in two was reported, and an adjustment drained a slot.
    c22: {
      benchmarks: { plan: near(3.773226233299993), dynamic: near(3.015950122988686), fixed: near(0.6756060606060607) },
      regret: { against: 'dynamic', value: near(2.615950122988686) },
    },
    // A refund, a charge, and charges that drained a slot.
    c29: { benchmarks: { hindsight: near(26.86151202749141) } },
    c57: { benchmarks: { hindsight: near(6.816666666666666) } },
    c58: { regret: { against: 'dynamic' } },
  },
  // Money that rolled over was counted in both periods.
  2: {
    'upfront-learned-plan': {
      benchmarks: {
        hindsight: near(145.2482915725708),
        plan: near(95.76154317936889),
        dynamic: near(91.10311941584015),
        fixed: near(33.87454875398974),
      },
      regret: { value: near(-14.412266031863538) },
    },
    'upfront-line-items': {
      benchmarks: {
        hindsight: near(130.75862113730264),
        plan: near(111.0140626738135),
        dynamic: near(111.0140626738135),
        fixed: near(34.36660473014398),
      },
      regret: { value: near(6.044719760115115) },
    },
  },
};

export function corrected(version, summaries) {
  return summaries.map((summary) => {
    const { benchmarks, regret } = CORRECTIONS[version]?.[summary.campaign] ?? {};
    return {
      ...summary,
      benchmarks: { ...summary.benchmarks, ...benchmarks },
      regret: { ...summary.regret, ...regret },
    };
  });
}
