/** A posting that is being drawn up. Each entry takes effect as it is added, so the next is decided on what it left. */
import type { Entry, Receipt } from '@paceline/schemas';
import { overrunOf } from './account.ts';
import type { LedgerCampaign } from './campaign.ts';
import { carriedChange } from './periods.ts';

export class Draft {
  readonly entries: Entry[] = [];
  /** The campaign has been brought up to the command's time. */
  isAdvanced = false;

  constructor(
    readonly campaign: LedgerCampaign,
    readonly receipt: Receipt,
  ) {}

  post(entry: Entry): void {
    this.entries.push(entry);
    this.campaign.enter(entry, this.receipt);
  }

  /** Posts what follows from a change of balances: what is carried, overruns, and stopping times. */
  review(): void {
    const { books, rounds, past } = this.campaign;
    const carried = past && carriedChange(this.campaign);
    if (carried) this.post(carried);
    for (let resource = 0; resource < books.accounts.length; resource++) {
      const account = books.accounts[resource]!;
      const overrun = overrunOf(account);
      if (overrun !== account.overrun) this.post({ type: 'OverrunChanged', resource, overrun });
      if (!account.exhausted && account.budget - account.spent < books.settings.resources[resource]!.maxCost)
        this.post({ type: 'ResourceExhausted', resource, round: rounds.count });
    }
  }
}
