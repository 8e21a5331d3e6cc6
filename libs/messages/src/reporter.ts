/** How slow work sends warnings and progress to whoever started it. */

/** `share` is from 0 to 1, or null where the total is unknown. */
export type ShowProgress = (share: number | null, label: string) => void;

export interface Reporter {
  warn(message: string): void;
  progress: ShowProgress;
}
