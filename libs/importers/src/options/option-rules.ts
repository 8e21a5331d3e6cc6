/** Which options may share a round, so that the round makes a command that the pipeline accepts. */
import { LIMITS, traitsOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Settings, StatedOption } from '@paceline/schemas';
import { BadRow } from '../bad-row.ts';
import { COMMAND_OVERHEAD_BYTES } from '../limits.ts';
import type { Layout } from './layout.ts';

function optionBytes({ action, cost }: StatedOption): number {
  const texts = [action, ...Object.entries(cost).flat()];
  return texts.reduce((sum, text) => sum + Buffer.byteLength(text) + 2, 12);
}

export class OptionRules {
  /** Up to this many options, a round fits in a command however long its names and amounts are. */
  private readonly surelyFits: number;
  /** The size of the latest round that had more, and the number of options that it covers. */
  private measured = { options: 0, bytes: 0 };

  constructor(
    private readonly settings: Settings,
    private readonly layout: Layout,
  ) {
    this.surelyFits = Math.floor(LIMITS.commandBytes / (4 * LIMITS.nameLength * (settings.resources.length + 2)));
  }

  /** Adds all of `added` to a round's `options`, or else adds none and throws a `BadRow`. */
  extend(options: StatedOption[], added: StatedOption[]): void {
    const before = options.length;
    for (const option of added) {
      const problem = this.clash(options, option) ?? this.overflow(options, option);
      if (problem) {
        options.length = before;
        throw new BadRow(problem);
      }
      options.push(option);
    }
  }

  private clash(options: StatedOption[], option: StatedOption): string | null {
    if (options.length === 0) return null;
    if (traitsOf(this.settings).bids) return 'an auction has one option a round; give this one a round of its own';
    if (Number.isNaN(options[0]!.reward + option.reward))
      return 'the round has several options, and one has no reward; give each its own, or keep only the one that was taken';
    for (const { action } of options) {
      if (action !== option.action) continue;
      const isNamed = this.layout.wide || typeof this.layout.options[0]!.action === 'object';
      if (isNamed) return `the round has the action ${quote(action)} twice; remove one`;
      return 'the round has several rows, and no column "action" tells them apart; add it, or set columns.action';
    }
    return null;
  }

  private overflow(options: StatedOption[], option: StatedOption): string | null {
    if (options.length < this.surelyFits) return null;
    if (options.length >= LIMITS.options) return `the round has over ${LIMITS.options} options; keep the best ones`;
    const isMeasured = options.length === this.measured.options && options.length > this.surelyFits;
    const bytes = (isMeasured ? this.measured.bytes : this.bytesOf(options)) + optionBytes(option);
    this.measured = { options: options.length + 1, bytes };
    return bytes > LIMITS.commandBytes ? "the round's options take over 256 KiB; keep the best ones" : null;
  }

  private bytesOf(options: StatedOption[]): number {
    const overhead = COMMAND_OVERHEAD_BYTES + (this.layout.context.length > 0 ? LIMITS.contextBytes : 0);
    return options.reduce((sum, each) => sum + optionBytes(each), overhead);
  }
}
