/** The work that a partition has been given and has not answered, and how much of it there may be. */
import type { Result } from '@paceline/client';
import type { Command } from '@paceline/schemas';
import { Costs, type Guess } from './costs.ts';

/** A partition may have this much work, or more if it takes more to keep it busy over a round trip. */
const QUEUE_MS = 40;
const ROUND_TRIPS = 1.5;
const TRIPS_KEPT = 4;
/** Only an idle partition shows the round trip, so one that keeps filling up for this long is left to empty. */
const TRIP_KEEPS_MS = 2_000;
/** Answers come in bursts, so a shorter time says little about their pace. */
const LESSON_MS = 25;

export interface Sent extends Guess {
  sentAtMs: number;
}

export class Backlog {
  private readonly costs = new Costs();
  private commands = 0;
  private guessedMs = 0;
  /** The latest waits for a first answer from an idle partition. The very first is slow, and is not trusted alone. */
  private readonly tripsMs = [0];
  private tripMs = 0;
  /** Set until that first answer. */
  private wokenAtMs: number | null = null;
  /** When it was first full, since it was last idle. */
  private filledAtMs: number | null = null;
  private isEmptying = false;
  /** Guesses rise only if a command `wasLate`. Otherwise the callers may have set the pace, and not the partition. */
  private lesson = { beganMs: 0, hasTrip: false, wasLate: false };

  get hasRoom(): boolean {
    return this.commands === 0 || !(this.isFull || this.isEmptying);
  }

  private get isFull(): boolean {
    return this.guessedMs >= this.mostMs;
  }

  private get mostMs(): number {
    return Math.max(QUEUE_MS, ROUND_TRIPS * this.tripMs);
  }

  add(command: Command, bytes: number, nowMs: number): Sent {
    if (this.commands++ === 0) {
      this.wokenAtMs = nowMs;
      this.lesson = { beganMs: nowMs, hasTrip: true, wasLate: false };
      this.filledAtMs = null;
      this.isEmptying = false;
    }
    const { kind, units, ms } = this.costs.guess(command, bytes);
    this.guessedMs += ms;
    if (this.isFull) this.isEmptying = nowMs - (this.filledAtMs ??= nowMs) > TRIP_KEEPS_MS;
    return { kind, units, ms, sentAtMs: nowMs };
  }

  /** With no result, the command failed, which says nothing of its cost. */
  remove(sent: Sent, result: Result | null): void {
    this.commands--;
    this.guessedMs -= sent.ms;
    if (!result) return;
    const nowMs = performance.now();
    this.costs.hear(sent, result);
    this.lesson.wasLate ||= nowMs - sent.sentAtMs > this.mostMs;
    if (this.wokenAtMs === null) return;
    if (this.tripsMs.push(nowMs - this.wokenAtMs) > TRIPS_KEPT) this.tripsMs.shift();
    this.tripMs = Math.min(...this.tripsMs);
    this.wokenAtMs = null;
  }

  /** Call it after each burst of answers. */
  review(): void {
    const { beganMs, hasTrip, wasLate } = this.lesson;
    const nowMs = performance.now();
    const tookMs = nowMs - beganMs;
    if (this.commands > 0 && tookMs < LESSON_MS) return;
    // Some of a round trip is work, and nothing shows how much.
    const tripMs = hasTrip ? this.tripMs : 0;
    this.costs.learn(wasLate ? tookMs - tripMs : 0, tookMs - tripMs / 2);
    this.lesson = { beganMs: nowMs, hasTrip: false, wasLate: false };
  }
}
