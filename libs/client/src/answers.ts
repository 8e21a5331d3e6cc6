/** The ledger's answers, as they are read from `decisions`. */
import { type Answer, type Command, type Decision, decisionCodec } from '@paceline/schemas';
import type { ResultTopic } from './matcher.ts';

/** As much of a command as it takes to explain its answer. */
export type Named = Pick<Command, 'type' | 'campaign' | 'id'>;

let warned = false;

export const DECISIONS: ResultTopic<Decision> = {
  topic: 'decisions',
  /** A record that is no decision must not stop the answers behind it. */
  decode({ offset, value }) {
    try {
      return [decisionCodec.decode(value)];
    } catch (error) {
      if (!warned) process.emitWarning(`Paceline skipped offset ${offset} of decisions: ${(error as Error).message}`);
      warned = true;
      return [];
    }
  },
  /** An outcome, or a tick with no id, is answered only if it is rejected. */
  isAlwaysGiven: ({ type, id }) => type !== 'outcome' && (type !== 'tick' || id !== ''),
};

export const isoOf = (timeMs: number | null): string | null =>
  timeMs === null ? null : new Date(timeMs).toISOString();

export function limitOf({ limit }: Decision): Answer['limit'] {
  return limit && { ...limit, retryAt: isoOf(limit.retryAt) };
}

/** Adds what only the sender knows: the name of a command that could not be read. */
export function answerTo(command: Named, decision: Decision): Answer {
  const { offset: _, balance: __, lease: ___, ...answer } = { ...decision, limit: limitOf(decision) };
  const { type, campaign, id } = command;
  const isUnread = answer.code === 'malformed' && answer.campaign === '' && answer.id === '';
  return isUnread ? { ...answer, command: type, campaign, id } : answer;
}
