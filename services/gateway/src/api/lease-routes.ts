/** The routes for leases. A lease may cover many campaigns, and each has a sync of its own. */
import { randomUUID } from 'node:crypto';
import { command, type Command } from '@paceline/schemas';
import type * as z from 'zod';
import { checkCampaign } from '../access.ts';
import type { Exchange } from '../exchange.ts';
import type { Body } from './bodies.ts';
import * as shapes from './lease-shapes.ts';
import type { ApiRoute } from './route.ts';

type Stated = z.output<typeof shapes.sync>;

const syncOf = ({ campaign, time: _, ...sync }: Stated): Command => command('lease', campaign, { sync });

/** An opening is read as one command, which stands for the first sync of each of its campaigns. */
function openingOf({ id, name, campaigns }: z.output<typeof shapes.opening>): Command {
  const first = shapes.sync.parse({ campaign: '', holder: name, number: 1, wantsLadders: true });
  return { ...syncOf(first), id: id ?? randomUUID(), context: { campaigns } };
}

function formOf<Shape extends z.ZodObject>(shape: Shape, read: (stated: z.output<Shape>) => Command): Body['forms'] {
  return [{ type: 'lease', shape, read: (stated) => read(stated as z.output<Shape>) }];
}

const OPENING: Body = { forms: formOf(shapes.opening, openingOf) };
const SYNCS: Body = { forms: formOf(shapes.sync, syncOf), batch: 'required' };

function sendAll(exchange: Exchange, commands: readonly Command[]): Promise<unknown> {
  for (const { campaign } of commands) checkCampaign(exchange.holder, campaign);
  return exchange.sendEach(commands);
}

function syncing(name: string, path: string, summary: string, closes: boolean): ApiRoute {
  return {
    ...{ name, method: 'POST', path: `/v1/leases/{lease}/${path}`, right: 'decide', summary },
    body: SYNCS,
    answer: shapes.allSynced,
    async handle(exchange, _, id) {
      const commands = (await exchange.commands(SYNCS, null)) as Command[];
      for (const each of commands) [each.id, each.sync!.closes] = [id, closes || each.sync!.closes];
      return sendAll(exchange, commands);
    },
  };
}

export const LEASE_ROUTES: readonly ApiRoute[] = [
  {
    ...{ name: 'lease', method: 'POST', path: '/v1/leases', right: 'decide' },
    summary: 'Borrow a little of each of some campaigns. It is the sync number 1 of each.',
    body: OPENING,
    answer: shapes.opened,
    async handle(exchange) {
      const { context, ...first } = (await exchange.commands(OPENING, null)) as Command;
      const commands = (context!.campaigns as string[]).map((campaign) => ({ ...first, campaign, context: null }));
      return { id: first.id, campaigns: await sendAll(exchange, commands) };
    },
  },
  syncing('syncLease', 'sync', 'Settle what was spent, and borrow anew, for each campaign listed.', false),
  syncing('closeLease', 'close', 'Settle what was spent, and give back all but the open bids.', true),
];
