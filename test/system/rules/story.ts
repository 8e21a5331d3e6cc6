/** Tells the ledger's rules as stories: commands in, and one line for each answer or movement of money out. */
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';

const START = Date.UTC(2026, 5, 1);

const timeOf = (minutes?: number) => (minutes === undefined ? null : START + Math.round(minutes * 60_000));

function lineOf({ id, command, action, reason, code, bid }) {
  if (code) return `${id} rejected ${code}`;
  return command === 'request' ? [id, action, reason, bid].filter(Boolean).join(' ') : `${id} ${reason}`;
}

/** A campaign with 10 usd, at most 3 a round, and no pacing. Commands take their time as `at`, and their own `at` as `of`, in minutes. */
export function given(keys = {}, openedAt = 0) {
  const ring = new Loop();
  const settings = {
    feedback: 'bandit',
    preset: 'asap',
    clock: 'event',
    maxReward: 1,
    resources: { usd: { budget: 10, maxCost: 3, decimals: 2 } },
    actions: ['a'],
    horizon: { rounds: 1_000_000 },
    ...keys,
  };
  const story = {
    ring,
    entries: [],
    answers: [],
    /** Gives the answers, as lines. */
    when(...commands) {
      const posted = commands.map(({ type, at, of, ...fields }) =>
        ring.send(command(type, 'c', { ...fields, time: timeOf(at), at: timeOf(of) })),
      );
      story.entries = posted.flatMap(({ posting }) => posting.entries);
      story.answers = posted.map(({ answer }) => answer).filter(Boolean);
      return story.answers.map(lineOf);
    },
    balance() {
      const { spent, held, overrun } = ring.ledger.campaigns.get('c').books.accounts[0];
      return { spent: spent / 100, held: held / 100, overrun: overrun / 100 };
    },
    open: { type: 'open', id: 'open', at: openedAt ?? undefined, settings: JSON.stringify(settings) },
  };
  story.when(story.open);
  return story;
}

export const request = (id, fields = {}) => ({ type: 'request', id, ...fields });
export const outcome = (id, fields) => ({ type: 'outcome', id, ...fields });
export const paid = (id, usd, fields = {}) => outcome(id, { cost: { usd: `${usd}` }, ...fields });
export const adjust = (id, usd, fields = {}) => ({ type: 'adjust', id, cost: { usd: `${usd}` }, ...fields });
export const revise = (id, changes) => ({ type: 'revise', id, settings: JSON.stringify(changes) });
export const budget = (id, usd) => revise(id, { resources: { usd: { budget: usd } } });
export const tick = (at) => ({ type: 'tick', at });
