/** Converts a data folder of release 0.2.0, before anything else uses it. A kill at any point only repeats some work. */
import { join } from 'node:path';
import { loadConverter } from '@paceline/converter';
import type { DurableLog } from '@paceline/durable';
import { askForCheckpoint } from '@paceline/runtime';
import { filter, firstValueFrom } from 'rxjs';

async function convert(folder: string, log: DurableLog, warn: (message: string) => void): Promise<void> {
  const { convertPartition, restorePast } = await loadConverter();
  await convertPartition(log, 0);
  if (!(await restorePast(log, 0, join(folder, '.converting.avro')))) {
    warn(
      'its past commands no longer give the same entries, perhaps because time zone data has changed. The books are ' +
        'whole, but only audit.db has the decisions so far, so keep a copy of it',
    );
    await askForCheckpoint(log, 0);
  }
  log.markConverted();
}

export async function convertFolder(folder: string, log: DurableLog, warn: (message: string) => void): Promise<void> {
  warn(`${folder} is from release 0.2.0, and is being converted; that release cannot open it afterwards`);
  // A write would otherwise wait out a full disk, with no word of it.
  const trouble = firstValueFrom(log.trouble$.pipe(filter(Boolean))).then((error) => Promise.reject(error));
  await Promise.race([convert(folder, log, (message) => warn(`${folder}: ${message}`)), trouble]);
}
