/** The ledger's answers to clients. The pipeline fills in each one's offset, which no step may depend on. */
import { formatUnits, traitsOf, VOID } from '@paceline/campaign';
import { type CommandRejected, type Decision, type Entry, reasonText, type Settings } from '@paceline/schemas';
import { cutName } from '../names.ts';
import type { Round } from './round.ts';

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
  };
}

/** Made from the remembered round alone, so that a repeated request gets the very same answer. */
export function decisionOf(settings: Settings, id: string, round: Round): Decision {
  const { id: campaign, resources } = settings;
  const decision = answer(campaign, id, 'request', reasonText(round.reason));
  decision.round = round.round;
  decision.action = round.action;
  decision.probability = round.probability;
  if (round.amounts.length === 0) return decision;
  const amounts: Record<string, string> = {};
  resources.forEach(({ name, decimals }, index) => (amounts[name] = formatUnits(round.amounts[index]!, decimals)));
  const { holds, bids } = traitsOf(settings);
  if (holds) decision.held = amounts;
  else decision.spent = amounts;
  if (bids) decision.bid = amounts[resources[0]!.name]!;
  return decision;
}

export function accepted(campaign: string, id: string, command: string): Decision {
  return answer(campaign, id, command, 'accepted');
}

export function rejectionOf(campaign: string, { id, command, code, detail }: CommandRejected): Decision {
  return { ...answer(campaign, id, command, 'rejected'), code, detail };
}

/** Records what the primal rejected. A question for a balance is only answered, so that reading changes no digest. */
export function refuse(campaign: string, rejected: Entry & CommandRejected, entries: Entry[]): Decision {
  if (rejected.command !== 'balance') entries.push(rejected);
  return rejectionOf(campaign, rejected);
}
