/** Format 1 stored a campaign's terms whole, where a fresh one stores what changed. Such rows agree if they mean the same. */
import { isDeepStrictEqual } from 'node:util';
import { type Database, decodeTerms, type StoredTerms, type TermsRow } from '@paceline/audit/store';

type Row = TermsRow & { step: number };

const CAMPAIGNS = `SELECT campaign FROM fresh.openings c WHERE rules = 1
  AND (SELECT grid IS NULL FROM plans WHERE campaign = c.campaign ORDER BY step LIMIT 1)`;

/** Null for a row that was changed into something unreadable. */
function read(before: StoredTerms | undefined, row: Row): { terms: StoredTerms; meaning: unknown } | null {
  try {
    const terms = decodeTerms(before, [row]);
    const { settings, plan, listedSlots } = terms;
    const listed = row.kept_slots + (JSON.parse(row.slots) as unknown[]).length;
    const emptySlots = listed - (listedSlots ?? plan.edges.length - 1);
    return { terms, meaning: { settings, plan, emptySlots } };
  } catch {
    return null;
  }
}

/** The steps of the whole rows that agree with the fresh one, and of the row after them, which keeps nothing of theirs. */
function* agreeingSteps(db: Database, campaign: number): Generator<number> {
  const rerunAt = db.prepare<[number, number], Row>('SELECT * FROM fresh.plans WHERE campaign = ? AND step = ?');
  let before: StoredTerms | undefined;
  for (const row of db
    .prepare<[number], Row>('SELECT * FROM plans WHERE campaign = ? ORDER BY step')
    .iterate(campaign)) {
    const wanted = rerunAt.get(campaign, row.step);
    const [stored, fresh] = [read(undefined, row), wanted && read(before, wanted)];
    if (!wanted || !fresh || !isDeepStrictEqual(stored?.meaning, fresh.meaning)) return;
    const isWhole = row.grid === null;
    const keepsNothing = [row.kept_slots, row.kept_grid, row.kept_actions, row.kept_caps].every((kept) => kept === 0);
    if (keepsNothing && row.remainder === (isWhole ? null : wanted.remainder)) yield row.step;
    if (!isWhole) return;
    before = fresh.terms;
  }
}

/** Gives a connection that has the fresh one attached the function `same_terms(campaign, step)`. */
export function prepareOlderPlans(db: Database): void {
  const campaigns = db.prepare<[], number>(CAMPAIGNS).pluck().all();
  const agreeing = new Map(campaigns.map((campaign) => [campaign, new Set(agreeingSteps(db, campaign))]));
  db.function('same_terms', { directOnly: true }, (campaign: unknown, step: unknown) =>
    Number(agreeing.get(campaign as number)?.has(step as number) ?? false),
  );
}
