/**
 * How long a partition takes over a command. Nothing in the command says: an empty request is a hundred times dearer in
 * a campaign of 1,000 actions than in one of two. So it is learned, for each campaign and type, from the pace of answers.
 */
import { LIMITS } from '@paceline/campaign';
import { isRejection, type Result } from '@paceline/client';
import type { Command } from '@paceline/schemas';

/** A command counts as one unit, and as one more for each so many bytes. */
const UNIT_BYTES = 256;
const UNIT_MS = { first: 2, least: 0.025 };
/** Until something is known of a kind, all its commands but the first are taken to be dear, so that few are sent. */
const UNTRIED_MS = 40;
/** Anything slower was held up by something else, such as an outage. */
const MOST_MS = 250;
/** The next commands may be dearer, so a guess comes down in steps. */
const STEEPEST_FALL = 1 / 4;
const MOST_KINDS = 10_000;

interface Kind {
  unitMs: number;
  stage: 'new' | 'sent' | 'tried';
  latestRound: number;
}

export interface Guess {
  kind: Kind;
  units: number;
  ms: number;
}

export class Costs {
  private readonly kinds = new Map<string, Kind>();
  /** What has been answered since the last lesson. */
  private readonly answered = new Map<Kind, { units: number; ms: number; wasWork: boolean }>();

  guess({ type, campaign }: Command, bytes: number): Guess {
    const kind = this.kindOf(`${type} ${campaign.length > LIMITS.nameLength ? '' : campaign}`);
    const units = 1 + bytes / UNIT_BYTES;
    const ms = Math.min(MOST_MS, Math.max(units * kind.unitMs, kind.stage === 'sent' ? UNTRIED_MS : 0));
    if (kind.stage === 'new') kind.stage = 'sent';
    return { kind, units, ms };
  }

  hear({ kind, units, ms }: Guess, result: Result): void {
    const sum = this.answered.get(kind) ?? { units: 0, ms: 0, wasWork: false };
    this.answered.set(kind, sum);
    sum.units += units;
    sum.ms += ms;
    const isRepeat = 'round' in result && result.round <= kind.latestRound;
    if ('round' in result && !isRepeat) kind.latestRound = result.round;
    sum.wasWork ||= !isRepeat && !isRejection(result);
  }

  /**
   * What was heard took between these times, and each guess is scaled by as much as their sum was wrong. Kinds that are
   * answered together are told apart as their mix changes.
   */
  learn(leastMs: number, mostMs: number): void {
    let guessedMs = 0;
    for (const { ms } of this.answered.values()) guessedMs += ms;
    const scale = Math.max(STEEPEST_FALL, leastMs / guessedMs, Math.min(1, mostMs / guessedMs));
    for (const [kind, { units, ms, wasWork }] of this.answered) {
      // Repeats and rejections are cheap in any campaign, and say nothing of the work that may follow them.
      const least = wasWork ? UNIT_MS.least : Math.min(kind.unitMs, UNIT_MS.first);
      kind.unitMs = Math.max(least, (scale * ms) / units);
      kind.stage = 'tried';
    }
    this.answered.clear();
  }

  private kindOf(name: string): Kind {
    let kind = this.kinds.get(name);
    if (kind) return kind;
    if (this.kinds.size === MOST_KINDS) this.kinds.delete(this.kinds.keys().next().value!);
    this.kinds.set(name, (kind = { unitMs: UNIT_MS.first, stage: 'new', latestRound: 0 }));
    return kind;
  }
}
