/** `report.html`: one file that works offline. */
import { closeSync, existsSync, mkdirSync, openSync, readSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { campaignNames, type Database, presentCampaign, readAudit } from '@paceline/audit/reading';
import { InputError, quote, suggest } from '@paceline/messages';
import { withHighs } from '@paceline/optima';
import { accountOf } from './data/account.ts';
import { pageOf, rankingOf } from './data/standings.ts';
import { grouped } from './figures.ts';
import { html, type Markup } from './markup.ts';
import { campaignView } from './views/campaign.ts';
import { listView } from './views/list.ts';
import { type Page, renderPage } from './views/page.ts';

/** With the list and the style sheet, the file stays under 2 MB. */
const CAMPAIGN_BYTES = 1_700_000;
const MOST_CAMPAIGNS = 20;

type Content = Pick<Page, 'title' | 'body'>;

export interface ReportOptions {
  /** Left out, all that the audit has. */
  campaign?: string;
}

function oneCampaign(db: Database, name: string): Content {
  const campaign = presentCampaign(db, name);
  if (campaign) return { title: name, body: campaignView(accountOf(db, campaign, true), null) };
  const names = campaignNames(db);
  throw new InputError(
    `the audit has no campaign ${quote(name)}${names.length > 0 ? `; ${suggest(name, names)}` : ''}`,
  );
}

/** The list, then the campaigns in its order for as long as there is room. */
function allCampaigns(db: Database): Content {
  const standings = pageOf(rankingOf(db));
  if (standings.total === 1) return oneCampaign(db, standings.campaigns[0]!.campaign);
  const views: Markup[] = [];
  const anchors = new Map<string, string>();
  let bytes = 0;
  for (const { campaign } of standings.campaigns.slice(0, MOST_CAMPAIGNS)) {
    const anchor = `campaign-${views.length + 1}`;
    const view = campaignView(accountOf(db, presentCampaign(db, campaign)!, true), null, anchor);
    bytes += Buffer.byteLength(view.text);
    if (bytes > CAMPAIGN_BYTES) break;
    views.push(view);
    anchors.set(campaign, `#${anchor}`);
  }
  const shown = `This file lists ${grouped(standings.campaigns.length)}, and has the first ${views.length} in full.`;
  const more =
    views.length < standings.total &&
    html`<p class="caption">${shown} For another, run <code>paceline audit report --campaign ID</code>.</p>`;
  return { title: 'Campaigns', body: [listView(standings, null, more, anchors), views] };
}

/** A mistyped path must not put a page in place of an audit or a log. */
function checkReplaceable(path: string): void {
  if (!existsSync(path)) return;
  const start = Buffer.alloc(14);
  const file = openSync(path, 'r');
  try {
    if (readSync(file, start) === 0 || start.toString().toLowerCase() === '<!doctype html') return;
  } finally {
    closeSync(file);
  }
  throw new InputError(`${path} exists and is not a web page; give another --out`);
}

export async function writeReport(dbPath: string, htmlPath: string, options: ReportOptions = {}): Promise<void> {
  const { campaign } = options;
  const content = await withHighs(() =>
    readAudit(dbPath, (db) => (campaign === undefined ? allCampaigns(db) : oneCampaign(db, campaign))),
  );
  const page = renderPage({ ...content, navigation: html`<span class="brand">Paceline report</span>` });
  try {
    checkReplaceable(htmlPath);
    mkdirSync(dirname(htmlPath), { recursive: true });
    writeFileSync(htmlPath, page);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (!/^E(ACCES|ISDIR|NOTDIR|EXIST|ROFS|PERM|NAMETOOLONG)$/.test(code ?? '')) throw cause;
    throw new InputError(`${htmlPath} cannot be written (${code}); name a file in a folder that you can write to`, {
      cause,
    });
  }
}
