/** What shows whether commands still give the entries that an older release made of them. */
import { type ReadOnlyLog, recordsIn } from '@paceline/runtime';
import { type ChainLink, linkAfter, postingFrames } from '@paceline/schemas';
import { latestSaves } from './older-saves.ts';

/** A link of the chain of postings, as something stored it. */
export interface Witness extends ChainLink {
  /** For an error: what stored it, and what to do if that is itself wrong. */
  name: string;
  remedy?: string | undefined;
}

/** Those of a log that is not converted: its ledger's latest save, and the entries that it still has. */
export async function witnessesIn(log: ReadOnlyLog, partition: number): Promise<Witness[]> {
  const saves = await latestSaves(log, partition, Infinity);
  const links = saves ? [saves.ledger.output] : [];
  for await (const records of recordsIn(log, 'entries', partition, await log.range('entries', partition)))
    links.push(...records.map(({ value }) => linkAfter(value, postingFrames.labelOf(value))));
  return links.map((link) => ({ ...link, name: 'the log' }));
}
