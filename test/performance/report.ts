/** A row of results is `{ measure, figure, must, met }`. `met` is null where there is no target. */

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const short = (value) => Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 3 });

/** The median and the range, such as `4.1 ms (3.9 to 5)`. */
export function spread(values, unit) {
  return `${short(median(values))}${unit} (${short(Math.min(...values))} to ${short(Math.max(...values))})`;
}

export const figure = (measure, text) => ({ measure, figure: text, must: null, met: null });

/** Compares runs that were made side by side. The target is `{ most }` or `{ least }`, or none. */
export function ratio(measure, ours, theirs, { most, least } = {}) {
  const ratios = ours.map((value, i) => value / theirs[i]);
  const row = figure(measure, spread(ratios, '×'));
  if (most !== undefined) return { ...row, must: `at most ${most}×`, met: median(ratios) <= most };
  return least === undefined ? row : { ...row, must: `at least ${least}×`, met: median(ratios) >= least };
}

export function atMost(measure, value, unit, most) {
  return { measure, figure: `${short(value)}${unit}`, must: `at most ${most}${unit}`, met: value <= most };
}

export function formatRow({ measure, figure: text, must, met }) {
  return `${measure.padEnd(76)} ${text.padEnd(34)} ${must ? `${met ? 'met' : 'MISSED'}: ${must}` : ''}`.trimEnd();
}
