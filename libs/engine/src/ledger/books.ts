/** A campaign's state in the ledger, as plain data. */
import { type Plan, planOf } from '@paceline/campaign';
import type { CommandRejected, Entry, Settings } from '@paceline/schemas';
import { type Account, openAccount, reckonOverrun } from './account.ts';
import type { Bills } from './bills.ts';
import type { FallbackCosts } from './reserve.ts';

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
  /** Only where the rules book unmatched costs, and once there has been a cost to keep. */
  bills?: Bills;
  /** From the second period on: what the present one got from the one before, and the rounds of all those before. */
  carried?: number[];
  roundsBefore?: number;
  /** Once a fallback has had a cost. */
  fallbackCosts?: FallbackCosts;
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

/** Posts what follows from a change of balances: overruns, and stopping times. */
export function review(books: Books, rounds: number, entries: Entry[]): void {
  const { accounts, settings } = books;
  for (let resource = 0; resource < accounts.length; resource++) {
    const account = accounts[resource]!;
    const overrun = reckonOverrun(account);
    if (overrun !== account.overrun)
      entries.push({ type: 'OverrunChanged', resource, overrun: (account.overrun = overrun) });
    if (!account.exhausted && account.budget - account.spent < settings.resources[resource]!.maxCost) {
      account.exhausted = true;
      books.stopped ||= settings.preset === 'paper';
      entries.push({ type: 'ResourceExhausted', resource, round: rounds });
    }
  }
}
