/**
 * A partition that is not upgraded rejects what is newer in version 1's words, which blame the release. Those words
 * never change, so the client can recognise them and name the real remedy.
 */
import { FILE_FORMAT, FILE_FORMAT_1, type FileFormat } from '@paceline/campaign';
import { type Answer, type Command, commandCodec, VERSIONS } from '@paceline/schemas';

export const UPGRADE_ADVICE = 'the deployment is still at version 1, so "paceline topics upgrade" is needed';

const UNKNOWN_SCHEMAS = VERSIONS.slice(1).map((version) => {
  const fingerprint = commandCodec.headers.of(version).toString('hex', 2);
  return `fingerprint ${fingerprint} is no Command schema that this release knows`;
});

/** Whether this release reads a campaign file that version 1 refused in these words. */
function isNewerFile(settings: string | null, detail: string): boolean {
  const refusal = (format: FileFormat): string | null => {
    try {
      format.readCampaign({ id: 'any', ...(JSON.parse(settings ?? '') as object) });
      return null;
    } catch (error) {
      return (error as Error).message;
    }
  };
  const words = refusal(FILE_FORMAT_1);
  return words !== null && detail.includes(words) && refusal(FILE_FORMAT) === null;
}

/** False for keys, rules or a schema that this release does not know either, which no upgrade of the topics would fix. */
export function needsUpgrade(
  { settings }: Pick<Command, 'settings'>,
  { code, detail }: Pick<Answer, 'code' | 'detail'>,
): boolean {
  if (code === 'malformed') return UNKNOWN_SCHEMAS.some((words) => detail!.includes(words));
  return code === 'bad-settings' && isNewerFile(settings, detail!);
}
