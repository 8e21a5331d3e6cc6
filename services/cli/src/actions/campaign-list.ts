/** `paceline campaign list`. */
import { FORMATS, listCampaigns, type Listed } from '@paceline/audit';
import { printable, withProgress } from '../terminal.ts';
import { onKafka, type RemoteOptions } from './kafka.ts';

function describe(campaigns: Listed[]): string {
  if (campaigns.length === 0) return 'No campaign has been opened.\n';
  const rows = campaigns.flatMap(({ campaign, status, feedback, rounds, resources }) =>
    Object.entries(resources).map(([name, { spent, budget }]) => [
      campaign,
      status,
      feedback,
      rounds,
      name,
      spent,
      budget,
    ]),
  );
  return [
    ...FORMATS.table(['campaign', 'status', 'feedback', 'rounds', 'resource', 'spent', 'budget'], rows.values()),
  ].join('');
}

export async function printCampaigns(flags: RemoteOptions & { json?: boolean }): Promise<void> {
  const campaigns = await onKafka(flags, 'audit', (log) =>
    withProgress(({ progress }) => listCampaigns(log, progress)),
  );
  process.stdout.write(flags.json ? `${printable(JSON.stringify(campaigns, null, 2))}\n` : describe(campaigns));
}
