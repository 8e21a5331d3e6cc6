/** Time is data, so when a deadline passes in silence the ledger's shell appends a tick to say so. */
import { type Ledger, type LedgerCampaign, nextDeadline } from '@paceline/engine';
import { type Log, LogUnavailableError } from '@paceline/runtime';
import { command, commandCodec } from '@paceline/schemas';
import { exhaustMap, ignoreElements, interval, type Observable } from 'rxjs';

const CHECK_MS = 500;
/** How long a tick may be on its way before another is sent for the same deadline. */
const RETRY_MS = 30_000;
/** The same, when the tick came back too early because the broker's clock is behind this machine's. */
const EARLY_RETRY_MS = 2_000;

/** `sequence` gives how many commands the ledger has stepped. */
export function ticks(log: Log, partition: number, ledger: Ledger, sequence: () => number): Observable<never> {
  const sent = new WeakMap<LedgerCampaign, { atMs: number; clock: number | null }>();
  const clocks = new WeakMap<LedgerCampaign, number | null>();
  /** Only a command moves a deadline, so an idle ledger need not go through its campaigns before the earliest. */
  let scanned = { sequence: -1, earliest: 0 };

  function needsTick(campaign: LedgerCampaign): boolean {
    const now = performance.now();
    const { clock } = campaign.books;
    // While commands keep moving its clock, in traffic or in catching up, they fire its timers.
    const quiet = clocks.get(campaign) === clock;
    clocks.set(campaign, clock);
    const last = sent.get(campaign);
    if (!quiet || (last && now - last.atMs < (last.clock === clock ? RETRY_MS : EARLY_RETRY_MS))) return false;
    sent.set(campaign, { atMs: now, clock });
    return true;
  }

  async function appendTicks(): Promise<void> {
    const now = log.now();
    if (scanned.sequence === sequence() && scanned.earliest > now) return;
    scanned = { sequence: sequence(), earliest: Infinity };
    const records: { key: string; value: Buffer }[] = [];
    for (const [key, campaign] of ledger.campaigns) {
      const deadline = campaign.books.settings.clock === 'broker' ? nextDeadline(campaign) : Infinity;
      scanned.earliest = Math.min(scanned.earliest, deadline);
      if (deadline <= now && needsTick(campaign))
        records.push({ key, value: commandCodec.encode(command('tick', key)) });
    }
    if (records.length === 0) return;
    await log.append('commands', partition, records).catch((error: unknown) => {
      if (!(error instanceof LogUnavailableError)) throw error;
      for (const { key } of records) sent.delete(ledger.campaigns.get(key)!);
    });
  }

  return interval(CHECK_MS).pipe(exhaustMap(appendTicks), ignoreElements());
}
