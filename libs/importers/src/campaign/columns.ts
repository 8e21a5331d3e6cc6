/** What a campaign file says of a log's columns. */
import { BY_ACTION, type CampaignDocument, namesOf } from '@paceline/campaign';

type Stated = Partial<Pick<CampaignDocument, 'columns' | 'caps' | 'resources' | 'learnFrom'>>;

/** `columns.context` lists context names, unless a resource is called `context`: it is then that resource's header. */
function listsContext({ resources }: Stated): boolean {
  return !Object.hasOwn(resources ?? {}, 'context');
}

/** The log's own header for each role, resource or context name that has one. */
export function headersOf(document: Stated): Record<string, string> {
  const stated = Object.entries(document.columns ?? {}).filter(
    ([name]) => name !== 'context' || !listsContext(document),
  );
  return Object.fromEntries(stated.map(([name, header]) => [name, String(header)]));
}

function namesIn(caps: NonNullable<Stated['caps']>[string][]): string[] {
  return [...new Set(caps.flatMap(({ by }) => namesOf(by)))].filter((name) => name !== BY_ACTION);
}

/** The context names that caps are keyed by, which every round needs. */
export function keyNamesOf({ caps = {} }: Stated): string[] {
  return namesIn(Object.values(caps).filter(({ onMissing }) => onMissing !== 'skip'));
}

export function contextNamesOf(document: Stated): string[] {
  return [
    ...new Set([
      ...namesIn(Object.values(document.caps ?? {})),
      ...namesOf(document.learnFrom),
      ...(listsContext(document) ? namesOf(document.columns?.context) : []),
    ]),
  ];
}
