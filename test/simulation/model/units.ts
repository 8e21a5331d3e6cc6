/** The model's amounts are in cents, and its times in milliseconds. */
export const MINUTE = 60_000;
export const YEAR = 366 * 1440 * MINUTE;
export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
export const cents = (text) => (/^-?\d+\.\d\d$/.test(text) ? Number(text.replace('.', '')) : NaN);
export const minutes = (text) => parseInt(text) * MINUTE;
