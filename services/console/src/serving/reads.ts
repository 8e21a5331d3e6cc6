/** What `paceline serve` asks of an audit. Questions and answers are plain data, so that they can cross threads. */
import {
  campaignNames,
  type Database,
  findCampaign,
  type KeyFilter,
  type Listed,
  listed,
  presentCampaign,
  presentFile,
  type Reading,
  type Summary,
  summaryOf,
} from '@paceline/audit/reading';
import type { CampaignDocument } from '@paceline/campaign';
import { type CapPage, capPage } from '../data/cap-page.ts';
import { html } from '../markup.ts';
import { renderPage } from '../views/page.ts';
import { type PAGE_PATHS, problemPage, type Viewer } from './frame.ts';
import { HttpError, ROUTES } from './routes.ts';

const BEHIND = html`<p class="notice">The audit is behind the ledger, so this page may lack the latest news.</p>`;

export interface Reads {
  page(path: (typeof PAGE_PATHS)[number], query: string, viewer: Viewer): { status: number; html: string };
  campaigns(viewer: Viewer): (Listed & { labels: Record<string, string> })[];
  /** Each of these is null for a campaign that the audit does not have. */
  has(campaign: string): true | null;
  summary(campaign: string): Summary | null;
  settings(campaign: string): { file: CampaignDocument | null } | null;
  /** With no page, the campaign has no such cap. */
  capKeys(campaign: string, cap: string, filter: KeyFilter): { page: CapPage | null; caps: string[] } | null;
}

function listOf(db: Database, among: Viewer['campaigns']): ReturnType<Reads['campaigns']> {
  return (among?.toSorted() ?? campaignNames(db)).flatMap((name) => {
    const campaign = findCampaign(db, name);
    return campaign ? { ...listed(campaign, Date.now()), labels: campaign.settings.labels } : [];
  });
}

export function readsOf(reading: Reading, isBehind: boolean): Reads {
  const { db } = reading;
  return {
    page(address, query, viewer) {
      try {
        const { status, page } = ROUTES[address](reading, new URLSearchParams(query), viewer);
        const { body, ...rest } = page();
        return { status, html: renderPage({ ...rest, body: [isBehind && BEHIND, body] }) };
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        const caution =
          isBehind && error.status === 404 ? ' The audit is behind the ledger, so it may yet appear.' : '';
        return { status: error.status, html: problemPage(error.status, error.message + caution) };
      }
    },
    campaigns: ({ campaigns: among }) => reading.once(`list ${JSON.stringify(among)}`, () => listOf(db, among)),
    has: (name) => (findCampaign(db, name) ? true : null),
    settings(name) {
      const campaign = findCampaign(db, name);
      return campaign ? { file: presentFile(db, campaign) } : null;
    },
    capKeys(name, capName, filter) {
      const campaign = presentCampaign(db, name);
      if (!campaign) return null;
      const { caps } = campaign.settings;
      const cap = caps.find((each) => each.name === capName);
      return { page: cap ? capPage(db, campaign, cap, filter) : null, caps: caps.map((each) => each.name) };
    },
    summary(name) {
      const campaign = presentCampaign(db, name);
      // Solving reads every round, which would hold up every other reader.
      return campaign ? summaryOf(db, campaign, { solve: false }) : null;
    },
  };
}
