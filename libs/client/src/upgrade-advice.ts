/**
 * A partition that is not upgraded rejects what is newer in version 1's words, which blame the release. Those words
 * never change, so the client can tell them and name the real remedy.
 */
import { type Answer, type Command, commandCodec, VERSIONS } from '@paceline/schemas';

export const UPGRADE_ADVICE = 'the deployment is still at version 1, so "paceline topics upgrade" is needed';

const LATER_VERSIONS = VERSIONS.slice(1);

const UNKNOWN_RULES = 'rules: is newer than this release knows (1): upgrade Paceline';
const UNKNOWN_SCHEMAS = LATER_VERSIONS.map((version) => {
  const fingerprint = commandCodec.headers.of(version).toString('hex', 2);
  return `fingerprint ${fingerprint} is no Command schema that this release knows`;
});

function asksForLaterRules(settings: string | null): boolean {
  try {
    const { rules } = JSON.parse(settings ?? '') as { rules?: unknown };
    return LATER_VERSIONS.some((version) => version === rules);
  } catch {
    return false;
  }
}

/** False for rules or a schema that this release does not know either, which no upgrade of the topics would mend. */
export function needsUpgrade(
  { settings }: Pick<Command, 'settings'>,
  { code, detail }: Pick<Answer, 'code' | 'detail'>,
): boolean {
  if (code === 'malformed') return UNKNOWN_SCHEMAS.some((words) => detail!.includes(words));
  return code === 'bad-settings' && detail!.includes(UNKNOWN_RULES) && asksForLaterRules(settings);
}
