/** Constants whose doubling cannot change what version 1 writes, each with the reason. They are not tried. */
export const HARMLESS: Record<string, string> = {
  SHORT: 'picks the quicker of two ways to read or write the same string',
  SLAB_BYTES: 'sizes a buffer that grows on demand',
  FRAME_BYTES: 'decides where frames are cut, which no digest or checksum covers',
  MIN_ROWS: 'sizes a table that grows on demand',
  DAY_MS: 'is the step of a cache of offsets from UTC',
  DAYS_KEPT: 'bounds a cache of offsets from UTC',
  TEXTS: 'is the stride of a table in memory, so a larger one only leaves cells empty',
};

/** Matches `FILE NAME` for the constants that only later rules use. They are not tried either. */
export const LATER = [
  /campaign\/src\/(caps|outlook|periods)\.ts/,
  /engine\/src\/(cap-book|dual\/caps|ledger\/(bills|reserve)|primal\/arrivals)\.ts/,
  /learners\/src\/(key-prices|planner|smoothing)\.ts/,
  /adaptive\/(auction-demand|dual|inverse-gap|mixture-demand)\.ts/,
  /adaptive\/(far-ratios|grants|lateness|released-holds|reward-scale|surge|trial-bids|usual-price)\.ts/,
  / LIMITS\.(heldAmounts|caps|keyNames|overrides|liveKeys|labels|alertShares|context\w+)$/,
  /adaptive\/(bursts|calibration|outlooks|upfront-demand|context\/\w+|first-price\/[\w-]+)\.ts/,
  / (ESTIMATE_LISTS|MOST_SHOWN|ESTIMATES_KEPT)$/,
  / LATEST_VERSION$/,
  /documents\.ts (KEY|SKIPPED)_BYTES$/,
];
