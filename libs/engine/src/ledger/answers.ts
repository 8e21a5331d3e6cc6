/** The ledger's answers to clients, which follow from its postings. The pipeline fills in each one's offset, which no step may depend on. */
import { formatUnits, traitsOf, VOID } from '@paceline/campaign';
import {
  type CommandRejected,
  type CommandRepeated,
  type Decision,
  type Posting,
  reasonText,
  type Settings,
} from '@paceline/schemas';
import { later } from '../later.ts';
import { cutName } from '../names.ts';
import { balanceOf } from './balance.ts';
import type { Books } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import { type Limit, limitIn, type Round } from './round.ts';

const NONE: Record<string, string> = {};

function answer(campaign: string, id: string, command: string, reason: string): Decision {
  return {
    // A tick may name any campaign at all, and its answer carries the name twice, as its key too.
    campaign: cutName(campaign),
    id,
    command,
    round: null,
    action: VOID,
    reason,
    probability: 1,
    held: NONE,
    spent: NONE,
    bid: null,
    code: null,
    detail: null,
    offset: 0,
    rules: null,
    balance: null,
    limit: null,
    lease: null,
  };
}

function limitOf({ resources }: Settings, [index, cap, key, max, remaining, retryAt]: Limit): Decision['limit'] {
  const { name: resource = null, decimals = 0 } = resources[index] ?? {};
  return { resource, cap, key, max: formatUnits(max, decimals), remaining: formatUnits(remaining, decimals), retryAt };
}

/** Made from what is remembered of a round, so that a repeated request gets the very same answer. */
function decisionOf(
  { settings, addedAfter }: Books,
  id: string,
  round: Pick<Round, 'round' | 'action' | 'reason' | 'probability' | 'amounts' | 'limit'>,
): Decision {
  const { id: campaign, resources } = settings;
  const decision = answer(campaign, id, 'request', reasonText(round.reason));
  decision.round = round.round;
  decision.action = round.action;
  decision.probability = round.probability;
  decision.limit = round.limit && limitOf(settings, round.limit);
  if (round.amounts.length === 0) return decision;
  const amounts: Record<string, string> = {};
  resources.forEach(({ name, decimals }, index) => {
    if (round.round > (addedAfter?.get(index) ?? 0)) amounts[name] = formatUnits(round.amounts[index]!, decimals);
  });
  const { holds, bids } = traitsOf(settings);
  if (holds) decision.held = amounts;
  else decision.spent = amounts;
  if (bids) decision.bid = amounts[resources[0]!.name]!;
  return decision;
}

function accepted(campaign: string, id: string, command: string): Decision {
  return answer(campaign, id, command, 'accepted');
}

function rejectionOf(campaign: string, { id, command, code, detail }: CommandRejected): Decision {
  return { ...answer(campaign, id, command, 'rejected'), code, detail };
}

function answerAgain(name: string, { id, command, round }: CommandRepeated, campaign?: LedgerCampaign): Decision {
  if (round > 0) {
    // A primal that took over may not have heard that a round was void, and then knows it for longer than the ledger.
    const known = campaign!.rounds.at(round) ?? {
      round,
      action: VOID,
      reason: 'declined',
      probability: 1,
      amounts: [],
      limit: null,
    };
    return decisionOf(campaign!.books, id, known);
  }
  const refused = command === 'adjust' && campaign?.books.refusedAdjustments.get(id);
  return refused ? rejectionOf(name, refused) : accepted(name, id, command);
}

function syncAnswer(campaign: string, entries: Posting['entries']): Decision {
  const { id, terms } = entries.find((entry) => entry.type === 'LeaseSynced')!;
  const rejected = entries
    .filter((entry) => entry.type === 'CommandRejected')
    .map(({ id, code, detail }) => ({ id, code, detail }));
  return { ...accepted(campaign, id, 'lease'), lease: { terms, rejected } };
}

/** `campaign` stands just after the posting. An outcome, or a tick with no id, is answered only if it is rejected. */
export function answerTo({ campaign: name, entries, receipt }: Posting, campaign?: LedgerCampaign): Decision | null {
  if (receipt?.note?.type === 'SyncTaken') return syncAnswer(name, entries);
  for (const entry of entries) {
    if (entry.type === 'CommandRejected') return rejectionOf(name, entry);
    if (entry.type !== 'RoundDecided') continue;
    const { round, reason, probability, amounts, choice, granted } = entry;
    const action = granted < 0 ? VOID : choice.candidates[granted]!.action;
    return decisionOf(campaign!.books, entry.id, {
      round,
      action,
      reason,
      probability,
      amounts,
      limit: limitIn(entry),
    });
  }
  const { note, time } = receipt!;
  switch (note?.type) {
    case 'ControlTaken':
      return accepted(name, note.id, note.command);
    case 'CommandRepeated':
      return answerAgain(name, note, campaign);
    case 'CommandRejected':
      return rejectionOf(name, note);
    case 'TimePassed':
      return note.id === '' ? null : accepted(name, note.id, 'tick');
    case 'BalanceAsked': {
      const { books, caps, rounds } = campaign!;
      const balance = balanceOf(books, caps, rounds.count, later(books.clock, time), note.context);
      return { ...accepted(name, note.id, 'balance'), balance };
    }
    default:
      return null;
  }
}
