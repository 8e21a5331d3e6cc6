/**
 * Deficit round robin (Shreedhar and Varghese, 1995) at two levels: callers take turns, and so do a caller's campaigns.
 * It departs from the source in charging work once it is taken, so a turn may overrun, and is then paid for by later ones.
 */
import type { Sender } from './sender.ts';

const TURN_MS = 5;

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
    for (const [name, seat] of this.seats) {
      if (seat.usedMs < TURN_MS) return seat.member;
      seat.usedMs -= TURN_MS;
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

  hasJobOf({ caller, campaign }: Sender): boolean {
    return this.callers.find(caller)?.find(campaign) !== undefined;
  }

  add(job: Job): void {
    this.callers.join(job.sender.caller).join(job.sender.campaign).add(job);
  }

  /** The job whose turn it is. It stays until it is deleted. */
  current(): Job | undefined {
    return this.callers.current()?.current()?.values().next().value;
  }

  /** The job must be in the queue. */
  charge({ sender }: Job, ms: number): void {
    this.callers.charge(sender.caller, ms).charge(sender.campaign, ms);
  }

  delete(job: Job): void {
    const { caller, campaign } = job.sender;
    const campaigns = this.callers.find(caller);
    campaigns?.find(campaign)?.delete(job);
    campaigns?.leaveIfEmpty(campaign);
    this.callers.leaveIfEmpty(caller);
  }
}
