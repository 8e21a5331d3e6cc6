/**
 * The benchmarks of format 1 that cannot be trusted. Their rows of `regrets` keep their figures and gain a note, which
 * passes to any row that builds on them. The summary solves them again, and `verify` leaves their figures out.
 */

const REBUILD = 'paceline audit rebuild solves it again';

/** Known to be wrong, so the view withholds the figure. */
export const OUTDATED = `an earlier release left adjustments or unreported rewards out of this figure; ${REBUILD}`;
export const UNPROVED = `an earlier release solved this without a proof, and it may be too high; ${REBUILD}`;

const IS_OUTDATED = `(
  EXISTS (SELECT 1 FROM main.controls k WHERE k.campaign = regrets.campaign AND k.step < regrets.step AND k.amounts IS NOT NULL)
  OR regrets.campaign IN (SELECT c.campaign FROM main.openings c WHERE c.feedback IN ('full', 'bandit') AND EXISTS (
    SELECT 1 FROM main.plans p WHERE p.campaign = c.campaign AND p.settings ->> 'onMissingReward' = 'ignore')))`;
const HAS_RESOURCES = 'EXISTS (SELECT 1 FROM main.resources u WHERE u.campaign = regrets.campaign AND u.position > 0)';

/** What the columns of a row of format 1 become. */
export const MARKED = {
  known: `iif(${IS_OUTDATED}, 0, known)`,
  note: `CASE WHEN ${IS_OUTDATED} THEN '${OUTDATED}' WHEN ${HAS_RESOURCES} THEN '${UNPROVED}' ELSE note END`,
};

/** SQL that is true if a row of `regrets` is marked. Only a campaign that opened in format 1 can have been in such a file. */
export function isOlderRow(row: string): string {
  return `(coalesce(${row}.note IN ('${OUTDATED}', '${UNPROVED}'), FALSE)
    AND EXISTS (SELECT 1 FROM openings c WHERE c.campaign = ${row}.campaign AND c.rules = 1))`;
}

/** The same for a row of `solver_answers`. */
export function isOlderAnswer(row: string): string {
  return `EXISTS (SELECT 1 FROM solver_tasks t CROSS JOIN regrets g
    WHERE t.part = ${row}.part AND t.number = ${row}.number AND g.campaign = t.task ->> 'campaign' AND g.benchmark = 'plan'
      AND g.slot = t.task ->> 'throughSlot' AND g.step = t.task ->> 'step' AND ${isOlderRow('g')})`;
}
