/** Whose work a request is. Whatever is scarce is shared between callers, and then between each one's campaigns. */
export interface Sender {
  /** The token's name. Where there are no tokens, everybody is one caller. */
  caller: string;
  /** Empty where the path has none. */
  campaign: string;
}
