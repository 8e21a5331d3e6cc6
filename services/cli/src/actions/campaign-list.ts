/** `paceline campaign list`. */
import { FORMATS, listCampaigns, type Listed } from '@paceline/audit';
import type { HttpTransport } from '@paceline/client';
import { InputError } from '@paceline/messages';
import { printable, warn, withProgress } from '../terminal.ts';
import { onKafka } from './kafka.ts';
import { onServer, type TargetOptions } from './remote.ts';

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

async function listOnServer(transport: HttpTransport): Promise<Listed[]> {
  const { status, json, isBehind } = await transport.get('v1/campaigns');
  if (isBehind) warn("the server's audit is behind the ledger, so this may lack the latest news");
  if (status === 200) return json as Listed[];
  const { detail = `it answered ${status}` } = (json ?? {}) as { detail?: string };
  if (status === 401 || status === 403)
    throw new InputError(`cannot list the campaigns: ${detail}; check PACELINE_TOKEN`);
  throw new Error(`the server cannot list the campaigns: ${detail}`);
}

export async function printCampaigns(flags: TargetOptions & { json?: boolean }): Promise<void> {
  const campaigns = await (flags.url === undefined
    ? onKafka(flags, 'audit', (log) => withProgress(({ progress }) => listCampaigns(log, progress)))
    : onServer(flags, listOnServer));
  process.stdout.write(flags.json ? `${printable(JSON.stringify(campaigns, null, 2))}\n` : describe(campaigns));
}
