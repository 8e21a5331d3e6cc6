/** What every live page has around it, and the pages that need no audit. */
import { moment } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { addressOf, link, type Query, type Viewer } from '../views/links.ts';
import { CONTENT_POLICY, renderPage } from '../views/page.ts';

export const PAGE_PATHS = ['/', '/campaigns', '/campaign', '/keys', '/key', '/spend', '/request', '/change'] as const;

export type PagePath = (typeof PAGE_PATHS)[number];

const WATCH_SECONDS = 15;

export const PAGE_HEADERS = {
  'content-security-policy': `${CONTENT_POLICY}; frame-ancestors 'none'`,
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  // With none at all, a browser would hide the origin of the pages' own forms.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

export const CSV_HEADERS = {
  ...PAGE_HEADERS,
  'content-type': 'text/csv; charset=utf-8',
  'content-disposition': 'attachment; filename="spend.csv"',
};

export interface Shown {
  title: string;
  body: Content;
  /** The one that it is about. */
  campaign?: { id: string; horizon: { timeZone: string | null } } | undefined;
  /** It may be left to reload itself. */
  canBeWatched?: true;
}

function navigation(viewer: Viewer, campaign?: string): Markup {
  const { signedIn, campaigns } = viewer;
  return html`<a class="skip" href="#main">Skip to the page</a>
    <span class="places">
      <a class="brand" href="campaigns">Paceline</a>
      <a href="campaigns">Campaigns</a>
      <a href="keys?tight=on">Blocked keys</a>
      ${!campaigns && html`<a href="spend">All spend</a>`}
    </span>
    <form action="request" role="search">
      <input name="id" required placeholder="Request id" aria-label="Request id" />
      ${campaign !== undefined && html`<input type="hidden" name="campaign" value="${campaign}" />`}
      <button>Look up</button>
    </form>
    <span class="who">
      ${signedIn ? html`<b>${signedIn.name}</b>, ${signedIn.role} <a href="sign-out">Sign out</a>` : `No sign-in, ${viewer.mayChange ? 'admin' : 'viewer'}`}
    </span>`;
}

const BEHIND = html`<p class="notice">The audit is behind the ledger, so this page may lack the latest news.</p>`;

export interface Visit {
  path: PagePath;
  query: URLSearchParams;
  viewer: Viewer;
  isBehind: boolean;
}

/** A page reloads only if its reader asks it to. */
export function framed(
  { title, body, campaign, canBeWatched }: Shown,
  { path, query, viewer, isBehind }: Visit,
): string {
  const isWatched = canBeWatched && query.has('watch');
  const toggled: Query = { ...Object.fromEntries(query), watch: isWatched ? null : 'on' };
  const toggle = link(
    viewer,
    isWatched ? 'Stop reloading' : `Reload every ${WATCH_SECONDS} s`,
    path.slice(1) || 'campaigns',
    toggled,
  );
  const age = html`<p class="age">
    Read at ${moment(Date.now(), campaign?.horizon.timeZone ?? null)}. ${canBeWatched && toggle}
  </p>`;
  return renderPage({
    title,
    navigation: navigation(viewer, campaign?.id),
    body: [isBehind && BEHIND, age, body],
    refreshSeconds: isWatched ? WATCH_SECONDS : undefined,
  });
}

function plainPage(title: string, headline: string, navigation: Content, more?: Content): string {
  const body = html`<article>
    <section>
      <h1 class="headline">${headline}</h1>
      ${more}
    </section>
  </article>`;
  return renderPage({ title, navigation, body });
}

const BRAND = html`<span class="brand">Paceline</span>`;

/** `viewer` is null for somebody who has not been let in. */
export function problemPage(status: number, error: string, viewer: Viewer | null): string {
  return plainPage(String(status), error, viewer ? navigation(viewer) : BRAND);
}

/** It goes with the status 401, which is what makes a browser forget a password. */
export function signedOutPage(): string {
  const more = html`<p>
    <a href="${addressOf('campaigns')}">Sign in again</a>. If that asks for no token, this browser has kept yours, so
    close it.
  </p>`;
  return plainPage('Signed out', 'You are signed out.', BRAND, more);
}
