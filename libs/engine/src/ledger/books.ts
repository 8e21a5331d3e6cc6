/** A campaign's state in the ledger, as plain data, apart from its tables. */
import { type Plan, planOf } from '@paceline/campaign';
import type { CommandRejected, Lent, MissedCostsTold, Settings } from '@paceline/schemas';
import type { Outages } from '../outages.ts';
import { type Account, openAccount } from './account.ts';
import type { Hours } from './hours.ts';
import type { Round } from './round.ts';

/** A window that also counts some rounds from before its cap was added: those from both a round and a time on. */
export interface LateWindow {
  window: number;
  resource: number;
  fromRound: number;
  fromTime: number;
  throughRound: number;
}

export interface Lease {
  holder: string;
  syncedAt: number;
  expiresAt: number;
  /** It holds only open bids, which are released in the end, and not charged. */
  isClosed: boolean;
  lent: Lent[];
}

export interface Books {
  settings: Settings;
  plan: Plan;
  accounts: Account[];
  /** Billionths of a unit that were reported and are not booked. Each is within half a unit of 0. */
  remainder: number[];
  hours: Hours;
  lateWindows?: LateWindow[] | undefined;
  clock: number | null;
  /** The clock as the last posting left it. */
  heardAt: number | null;
  outages?: Outages;
  status: 'running' | 'paused' | 'closed';
  closedAt: number | null;
  /** The paper preset has reached its stopping time. */
  stopped: boolean;
  /** A refused adjustment keeps its id, so a retry gets the same answer and cannot apply after all. */
  refusedAdjustments: Map<string, CommandRejected>;
  /** The latest time at which a cost was booked that is now forgotten. A call made after it cannot be one of those. */
  forgottenAt: number;
  /** The last round whose reward the learners were told to wait for no longer. */
  rewardsThrough: number;
  /** The holds that had an outcome within `outcomeTimeout`, less those that timed out and have had none. */
  answered?: number;
  /** The costs that no alert has told of yet, and when the last one was raised. */
  missed?: Omit<MissedCostsTold, 'time'> | undefined;
  toldAt?: number | null;
  /** From the second period on: its budgets as stated, what it got from the one before, and the rounds before it. */
  stated?: number[];
  carried?: number[];
  roundsBefore?: number;
  /** By resource, the rounds before a revision added it. */
  addedAfter?: Map<number, number>;
  /** When a revision last ended the release of holds. */
  releasedUntil?: number | null;
  /** Once the campaign has had any. Each map is by id, with the latest last. */
  leases?: { open: Map<string, Lease>; expired: Map<string, Lease> };
}

export function openBooks(settings: Settings, clock: number | null): Books {
  return {
    settings,
    plan: planOf(settings),
    accounts: settings.resources.map(({ budget }) => openAccount(budget)),
    remainder: settings.resources.map(() => 0),
    hours: [],
    clock,
    heardAt: clock,
    status: 'running',
    closedAt: null,
    stopped: false,
    refusedAdjustments: new Map(),
    forgottenAt: -Infinity,
    rewardsThrough: 0,
  };
}

/** Call it as a round's cost comes. A hold that was released early had counted against. */
export function noteAnswer(
  books: Pick<Books, 'settings' | 'clock' | 'answered'>,
  { hold, time }: Pick<Round, 'hold' | 'time'>,
): void {
  if (hold === 'open') books.answered = (books.answered ?? 0) + 1;
  else if (hold !== 'none' && books.clock! - time! < books.settings.outcomeTimeoutMs)
    books.answered = (books.answered ?? 0) + 2;
}

/** How long a hold waits for its cost. */
export function timeoutMs({ settings, answered = 0 }: Books): number {
  return (answered < 0 ? settings.silentTimeoutMs : null) ?? settings.outcomeTimeoutMs;
}

/** Whether a round is of a period that has ended. */
export function isEarlier({ roundsBefore = 0 }: Books, round: number): boolean {
  return round <= roundsBefore;
}
