/** Compares an audit with a fresh one of the same entries, which is attached as `fresh`. */
import { type Database, missummedCampaign, olderFormatOf, type Table, TABLES } from '@paceline/audit/store';
import { type Difference, differenceAt } from '../difference.ts';
import { firstDifference, type RowDifference } from './differences.ts';
import { prepareOlderPlans } from './older-plans.ts';
import { unbalancedCampaign } from './reach.ts';
import { schemaDifferences } from './schema.ts';
import { describe } from './wording.ts';

const SOLVED: Table[] = [TABLES.answers, TABLES.regrets];

/** For sorting: a changed decision is reported before the totals that it changes. */
function roundOf({ table, recorded, fresh }: RowDifference): number {
  return table.key.includes('round') ? ((fresh ?? recorded)!.round as number) : Number.MAX_VALUE;
}

function rowDifferences(db: Database, running: boolean): Difference[] {
  prepareOlderPlans(db);
  const rows = Object.values(TABLES)
    .flatMap((table) => firstDifference(db, table, running && SOLVED.includes(table)) ?? [])
    .sort((a, b) => roundOf(a) - roundOf(b))
    .map((difference) => describe(db, difference));
  if (rows.length > 0) return rows;
  const unbalanced = unbalancedCampaign(db);
  if (unbalanced !== undefined)
    return [differenceAt({ campaign: unbalanced }, 'its spend before the checkpoint does not add up')];
  const campaign = olderFormatOf(db) ? undefined : missummedCampaign(db);
  return campaign === undefined
    ? []
    : [differenceAt({ campaign }, 'the sums for its statements differ from its spend')];
}

/** With `running`, benchmarks that have fallen due may not be solved yet. */
export function differencesOf(db: Database, running: boolean): Difference[] {
  const schema = schemaDifferences(db);
  const hasItsTables = Object.values(TABLES).every((table) => !schema.some(({ name }) => name === table.name));
  const rows = hasItsTables ? rowDifferences(db, running) : [];
  const integrity = db.pragma('main.integrity_check(1)', { simple: true }) as string;
  const all = [
    ...rows,
    ...schema.map(({ type, name, fault }) => differenceAt({}, `the ${type} ${name} ${fault}`)),
    ...(integrity === 'ok' ? [] : [differenceAt({}, `the file is damaged: ${integrity}`)]),
  ];
  return all.filter(({ message }, index) => all.findIndex((other) => other.message === message) === index);
}
