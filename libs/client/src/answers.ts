/** The ledger's answers, as they are read from `decisions`. */
import { type Answer, type Command, type Decision, decisionCodec } from '@paceline/schemas';
import type { Results } from './matcher.ts';

/** As much of a command as it takes to speak of it. */
export type Named = Pick<Command, 'type' | 'campaign' | 'id'>;

let warned = false;

export const DECISIONS: Results<Decision> = {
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
  /** The others are answered only if they are rejected. */
  isAlwaysGiven: ({ type, id }) => type !== 'outcome' && (type !== 'tick' || id !== ''),
};

/** The services cannot name a command that they could not read, so its sender does. */
export function answerTo({ type, campaign, id }: Named, { offset: _, ...answer }: Decision): Answer {
  const isUnread = answer.code === 'malformed' && answer.campaign === '' && answer.id === '';
  return isUnread ? { ...answer, command: type, campaign, id } : answer;
}
