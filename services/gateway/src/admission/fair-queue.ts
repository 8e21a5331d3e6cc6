/**
 * Deficit round robin (Shreedhar and Varghese, 1995) at two levels: callers take turns, and so do a caller's lines.
 * It departs from the source in charging work once it is taken, so a turn may overrun, and is then paid for by later ones.
 */
import type { Sender } from './sender.ts';

/** A rota's members divide this time. Few have long turns, which shows what each one's work costs. */
const CYCLE_MS = 60;
const LEAST_TURN_MS = 2;

class Rota<Member extends { readonly size: number }> {
  /** The first has the turn. */
  private readonly seats = new Map<string, { member: Member; usedMs: number }>();

  constructor(private readonly make: () => Member) {}

  get size(): number {
    return this.seats.size;
  }

  find(name: string): Member | undefined {
    return this.seats.get(name)?.member;
  }

  join(name: string): Member {
    if (!this.seats.has(name)) this.seats.set(name, { member: this.make(), usedMs: 0 });
    return this.find(name)!;
  }

  leaveIfEmpty(name: string): void {
    if (this.find(name)?.size === 0) this.seats.delete(name);
  }

  current(): Member | undefined {
    const turnMs = Math.max(LEAST_TURN_MS, CYCLE_MS / this.size);
    for (const [name, seat] of this.seats) {
      if (seat.usedMs < turnMs) return seat.member;
      seat.usedMs -= turnMs;
      this.seats.delete(name);
      this.seats.set(name, seat);
    }
    return undefined;
  }

  charge(name: string, ms: number): Member {
    const seat = this.seats.get(name)!;
    seat.usedMs += ms;
    return seat.member;
  }
}

/** One sender's jobs keep their order. */
export class FairQueue<Job extends { readonly sender: Sender }> {
  private readonly callers = new Rota(() => new Rota(() => new Set<Job>()));

  oldestOf({ caller, line }: Sender): Job | undefined {
    return this.callers.find(caller)?.find(line)?.values().next().value;
  }

  add(job: Job): void {
    this.callers.join(job.sender.caller).join(job.sender.line).add(job);
  }

  /** The job whose turn it is. It stays until it is deleted. */
  current(): Job | undefined {
    return this.callers.current()?.current()?.values().next().value;
  }

  /** The job must be in the queue. */
  charge({ sender }: Job, ms: number): void {
    this.callers.charge(sender.caller, ms).charge(sender.line, ms);
  }

  delete(job: Job): void {
    const { caller, line } = job.sender;
    const lines = this.callers.find(caller);
    lines?.find(line)?.delete(job);
    lines?.leaveIfEmpty(line);
    this.callers.leaveIfEmpty(caller);
  }
}
