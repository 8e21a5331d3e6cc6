/** What every live page has around it. Links are relative, so that the pages also work under a proxy's path. */
import { html, type Markup } from '../markup.ts';
import { CONTENT_POLICY, renderPage } from '../views/page.ts';

export const PAGE_PATHS = ['/', '/campaigns', '/campaign', '/request', '/change'] as const;

export const PAGE_HEADERS = {
  'content-security-policy': `${CONTENT_POLICY}; frame-ancestors 'none'`,
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  // With none at all, a browser would hide the origin of the pages' own forms.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** Who is reading. */
export interface Viewer {
  /** The only ones that they may see, or null for all. */
  campaigns: readonly string[] | null;
  mayChange: boolean;
}

export const linkTo = (id: string): string => `campaign?${new URLSearchParams({ id }).toString()}`;

export function navigation(campaign?: string): Markup {
  return html`<a class="brand" href="campaigns">Paceline · Campaigns</a>
    <form action="request" role="search">
      <input name="id" required placeholder="Request id" aria-label="Request id" />
      ${campaign !== undefined && html`<input type="hidden" name="campaign" value="${campaign}" />`}
      <button>Look up</button>
    </form>`;
}

/** `campaign` is one to go back to. */
export function problemPage(status: number, error: string, campaign?: string): string {
  const body = html`<article>
    <section>
      <p class="headline">${error}</p>
      ${campaign !== undefined && html`<p><a href="${linkTo(campaign)}">Back to ${campaign}</a></p>`}
    </section>
  </article>`;
  return renderPage({ title: String(status), navigation: navigation(), body });
}
