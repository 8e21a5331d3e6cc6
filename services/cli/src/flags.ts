/** Flags that several commands share. */
import { InputError } from '@paceline/messages';
import { type Command, Option } from 'commander';

export function setOption(): Option {
  return new Option(
    '--set <key=value>',
    'override a campaign key, such as resources.usd.budget=2 (repeatable)',
  ).argParser((setting: string, earlier: string[] = []) => [...earlier, setting]);
}

export function skipOption(): Option {
  return new Option('--skip-bad-rows', 'warn of bad rows in an option log instead of stopping');
}

/** The flags of a command that writes a run's folder. */
export function runOptions(command: Command): Command {
  return command
    .requiredOption('--out <dir>', 'where to write audit.db, commands.avro, entries.avro and report.html')
    .option('--force', 'replace an earlier run in that folder')
    .option('--json', 'print the summary as JSON');
}

/** Parses a flag that takes a whole number within bounds. */
export function wholeNumber(flag: string, least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InputError(`${flag} must be a whole number from ${least} to ${most}`);
  };
}

/** A flag of a long-running process, which can also come from the variable of the same name. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`PACELINE_${option.name().replaceAll('-', '_').toUpperCase()}`);
}

export function webhookSetting(): Option {
  return setting('--webhook <url>', "where to post the audit's alerts");
}

export function webhookFormatSetting(): Option {
  const formats = ['json', 'slack', 'alertmanager', 'pagerduty'];
  return setting('--webhook-format <format>', 'what the webhook expects').choices(formats).default('json');
}

/** Reads `--retention`. */
export async function retentionMsOf(text: string | undefined): Promise<number | undefined> {
  if (text === undefined) return undefined;
  const retentionMs = (await import('@paceline/campaign')).durationMsOf(text);
  const { LEAST_RETENTION_MS } = await import('@paceline/runtime');
  if (retentionMs >= LEAST_RETENTION_MS && Number.isSafeInteger(retentionMs)) return retentionMs;
  throw new InputError(`--retention must be a duration of ${LEAST_RETENTION_MS / 1000}s or more, such as 12h or 30d`);
}
