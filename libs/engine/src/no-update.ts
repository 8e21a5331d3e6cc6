import type { PriceUpdate } from '@paceline/schemas';

/** What the dual sends for a command that moves no price. */
export const NO_UPDATE: PriceUpdate = {
  prices: [],
  lessons: [],
  campaign: '',
  room: [],
  opening: null,
  keys: null,
  ladders: null,
  trial: null,
  turnover: null,
  decided: null,
};
