/** A campaign's state in the ledger, as plain data. */
import { type Plan, planOf } from '@paceline/campaign';
import type { CommandRejected, Settings } from '@paceline/schemas';
import { type Account, openAccount } from './account.ts';
import type { Bills } from './bills.ts';

export interface Books {
  settings: Settings;
  plan: Plan;
  accounts: Account[];
  clock: number | null;
  status: 'running' | 'paused' | 'closed';
  closedAt: number | null;
  /** The paper preset has reached its stopping time. */
  stopped: boolean;
  /** A refused adjustment keeps its id, so a retry gets the same answer and cannot apply after all. */
  refusedAdjustments: Map<string, CommandRejected>;
  /** When an outcome for a known request last came, which may keep its id known for longer. */
  heardAt?: number;
  /** Only once there has been a cost to keep. */
  bills?: Bills;
  /** From the second period on: what the present one got from the one before, and the rounds of all those before. */
  carried?: number[];
  roundsBefore?: number;
}

export function openBooks(settings: Settings, clock: number | null): Books {
  const accounts = settings.resources.map(({ budget }) => openAccount(budget));
  const plan = planOf(settings);
  return {
    settings,
    plan,
    accounts,
    clock,
    status: 'running',
    closedAt: null,
    stopped: false,
    refusedAdjustments: new Map(),
  };
}

/** Whether a round is of a period that has ended. */
export function isEarlier({ roundsBefore = 0 }: Books, round: number): boolean {
  return round <= roundsBefore;
}
