/** Converts a data folder of release 0.2.0, before anything else uses it. A kill at any point only repeats some work. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadConverter } from '@paceline/converter';
import type { DurableLog } from '@paceline/durable';
import { InputError } from '@paceline/messages';
import { askForCheckpoint } from '@paceline/runtime';
import { filter, firstValueFrom } from 'rxjs';

type Warn = (message: string) => void;

const CHANGED = 'its past commands no longer give the same entries, perhaps because time zone data has changed';

/** Every refusal comes before the first write, so that release 0.2.0 can still open the folder. */
async function convert(folder: string, log: DurableLog, audited: number, warn: Warn): Promise<void> {
  const { checkConvertible, convertPartition, remakePast, restorePast } = await loadConverter();
  const aside = join(folder, '.converting.avro');
  await checkConvertible(log);
  try {
    const past = await remakePast(log, 0, aside);
    if (past.entries === 'changed' && audited < past.count) {
      throw new InputError(
        `${folder}: ${CHANGED}, and no audit.db there has all those decisions, so nothing was converted. ` +
          "Convert with the version of Node that decided them, or put the folder's own audit.db back",
      );
    }
    log.markConverting();
    await convertPartition(log, 0);
    if (past.entries === 'remade') await restorePast(log, 0, aside);
    if (past.entries === 'changed') {
      warn(
        `${folder}: ${CHANGED}. The books are whole, but only audit.db has the decisions so far, so keep a copy of it`,
      );
      await askForCheckpoint(log, 0);
    }
    log.markConverted();
  } finally {
    rmSync(aside, { force: true });
  }
}

/** `audited` is how many commands the folder's audit covers. */
export async function convertFolder(folder: string, log: DurableLog, audited: number, warn: Warn): Promise<void> {
  warn(`${folder} is from release 0.2.0, and is being converted; that release cannot open it afterwards`);
  // A write would otherwise wait out a full disk, with no word of it.
  const trouble = firstValueFrom(log.trouble$.pipe(filter(Boolean))).then((error) => Promise.reject(error));
  await Promise.race([convert(folder, log, audited, warn), trouble]);
}
