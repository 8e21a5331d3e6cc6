/** What becomes of a command, in the form that callers get it from a client and over HTTP alike. */
import { quote } from '@paceline/messages';
import type {
  Command,
  Decision as WireDecision,
  Headroom as WireHeadroom,
  LeaseTerms,
  RejectedOutcome,
} from '@paceline/schemas';
import { isoOf, limitOf, type Named } from './answers.ts';
import { DeadlineError, RejectedError } from './errors.ts';
import type { Balance, Decision, Headroom } from './types.ts';

export interface Accepted {
  campaign: string;
  id: string;
}

export interface Rejection extends Accepted {
  code: string;
  detail: string;
}

export interface SyncResult extends Accepted {
  /** Null for a repeat. */
  terms: LeaseTerms | null;
  rejected: RejectedOutcome[];
}

export type Result = Decision | Balance | SyncResult | Accepted | Rejection;

/** A way to the services. Commands to one campaign take effect in the order of the calls. */
export interface Transport {
  /** The ledger's rejection is a result. It rejects if the command did not get that far, or at the deadline. */
  call(command: Command, timeoutMs: number): Promise<Result>;
  /** Call it once no call is unfinished. It waits up to `lingerMs` for what is still to be heard. */
  finish(lingerMs: number): Promise<void>;
}

export function isRejection(result: Result): result is Rejection {
  return 'code' in result;
}

function headroomOf({ spent, held, remaining, exhaustsAt, endsAt }: WireHeadroom): Headroom {
  return { spent, held, remaining, exhaustsAt: isoOf(exhaustsAt), endsAt: isoOf(endsAt) };
}

function balanceOf(
  campaign: string,
  { status, period, resources, caps }: NonNullable<WireDecision['balance']>,
): Balance {
  return {
    campaign,
    status,
    period,
    resources: Object.fromEntries(resources.map((each) => [each.name, { budget: each.max, ...headroomOf(each) }])),
    caps: Object.fromEntries(caps.map((each) => [each.name, { key: each.key, max: each.max, ...headroomOf(each) }])),
  };
}

/** An outcome that is accepted has no answer. */
export function resultOf(command: Named, answer: WireDecision | null): Result {
  const { campaign, id } = command;
  if (answer === null) return { campaign, id };
  if (answer.code !== null) return { campaign, id, code: answer.code, detail: answer.detail ?? '' };
  if (answer.balance) return balanceOf(campaign, answer.balance);
  if (command.type === 'lease') return { campaign, id, terms: null, rejected: [], ...answer.lease };
  if (command.type !== 'request') return { campaign, id };
  const { round, action, reason, probability, held, spent, bid } = answer;
  return {
    campaign: answer.campaign,
    id: answer.id,
    round: round!,
    action,
    reason,
    probability,
    held,
    spent,
    bid,
    limit: limitOf(answer),
  };
}

function describe({ type, campaign, id }: Named): string {
  return `${type} ${quote(id)} of campaign ${quote(campaign)}`;
}

export function rejectedError(command: Named, { code, detail }: Pick<Rejection, 'code' | 'detail'>): RejectedError {
  return new RejectedError(
    `${describe(command)} was rejected (${code}): ${detail}`,
    command.campaign,
    command.id,
    code,
  );
}

export function deadlineError(command: Named, timeoutMs: number, wasSent: boolean, advice: string): DeadlineError {
  const fate = wasSent
    ? `got no answer in ${timeoutMs} ms, and may yet take effect`
    : `could not be sent in ${timeoutMs} ms`;
  return new DeadlineError(
    `${describe(command)} ${fate}; ${advice}, and retry with the same id`,
    command.campaign,
    command.id,
  );
}
