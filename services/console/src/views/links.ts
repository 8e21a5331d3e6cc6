/** Who is reading, and the links that they can follow. Links are relative, so that a proxy may mount the pages anywhere. */
import { type Content, html } from '../markup.ts';

export interface Viewer {
  /** Null where the server has no tokens. */
  signedIn: { name: string; role: string } | null;
  /** The only ones that they may see, or null for all. */
  campaigns: readonly string[] | null;
  mayChange: boolean;
}

/** Null in a report, which is a file and has nowhere to link to. */
export type Reader = Viewer | null;

export type Query = Record<string, string | number | null | undefined>;

export function addressOf(path: string, query: Query = {}, anchor = ''): string {
  const given = Object.entries(query).flatMap(([name, value]): [string, string][] =>
    value === null || value === undefined ? [] : [[name, String(value)]],
  );
  return `${path}${given.length > 0 ? '?' : ''}${new URLSearchParams(given).toString()}${anchor && `#${anchor}`}`;
}

/** In a report, the label alone. */
export function link(reader: Reader, label: Content, ...address: Parameters<typeof addressOf>): Content {
  return reader ? html`<a href="${addressOf(...address)}">${label}</a>` : label;
}

/** Only for an admin. It leads to a form, and changes nothing itself. */
export function changeLink(reader: Reader, label: string, query: Query): Content {
  return reader?.mayChange && link(reader, label, 'change', query);
}
