/** The work that a partition has been given and has not answered, and how much of it there may be. */
import type { Result } from '@paceline/client';
import type { Command } from '@paceline/schemas';
import { Costs, type Guess } from './costs.ts';

/** The queue that may stand in a partition, beyond what keeps it busy over a round trip. */
const QUEUE_MS = 40;
const ROUND_TRIPS = 1.5;
const TRIPS_KEPT = 4;
/** Only an idle partition shows the round trip, so one that keeps filling up for this long is left to empty. */
const TRIP_KEEPS_MS = 2_000;
/** Answers come in bursts, so a shorter time says little about their pace. */
const LESSON_MS = 25;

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
  private lesson = { beganMs: 0, hasTrip: false };

  get hasRoom(): boolean {
    return this.commands === 0 || !(this.isFull || this.isEmptying);
  }

  private get isFull(): boolean {
    return this.guessedMs >= QUEUE_MS + ROUND_TRIPS * this.tripMs;
  }

  add(command: Command, bytes: number): Guess {
    if (this.commands++ === 0) {
      this.wokenAtMs = performance.now();
      this.lesson = { beganMs: this.wokenAtMs, hasTrip: true };
      this.filledAtMs = null;
      this.isEmptying = false;
    }
    const guess = this.costs.guess(command, bytes);
    this.guessedMs += guess.ms;
    if (this.isFull) this.isEmptying = performance.now() - (this.filledAtMs ??= performance.now()) > TRIP_KEEPS_MS;
    return guess;
  }

  /** With no result, the command failed, which says nothing of its cost. */
  remove(guess: Guess, result: Result | null): void {
    this.commands--;
    this.guessedMs -= guess.ms;
    if (!result) return;
    this.costs.hear(guess, result);
    if (this.wokenAtMs === null) return;
    if (this.tripsMs.push(performance.now() - this.wokenAtMs) > TRIPS_KEPT) this.tripsMs.shift();
    this.tripMs = Math.min(...this.tripsMs);
    this.wokenAtMs = null;
  }

  /** Call it after each burst of answers. */
  review(): void {
    const nowMs = performance.now();
    const tookMs = nowMs - this.lesson.beganMs;
    if (this.commands > 0 && tookMs < LESSON_MS) return;
    this.costs.learn(this.lesson.hasTrip ? tookMs - this.tripMs : tookMs, tookMs);
    this.lesson = { beganMs: nowMs, hasTrip: false };
  }
}
