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
  type Statement,
  type StatementQuery,
  type Summary,
  summaryOf,
} from '@paceline/audit/reading';
import type { CampaignDocument } from '@paceline/campaign';
import { type CapPage, capPage } from '../data/cap-page.ts';
import { changeView } from '../views/change.ts';
import type { Viewer } from '../views/links.ts';
import { HttpError, statementIn } from './address.ts';
import { commandOfForm, type FormCommand, formIn, OUT_OF_DATE } from './forms.ts';
import { framed, type PagePath, problemPage, type Visit } from './frame.ts';
import { ROUTES } from './routes.ts';

interface Html {
  status: number;
  html: string;
}

/** Why the ledger did not take a form's command. */
interface Failure {
  status: number;
  code: string;
  detail: string;
}

export interface Reads {
  /** `/spend` needs the statement of its `statementQuery`. */
  page(path: PagePath, query: string, viewer: Viewer, statement?: Statement): Html;
  statementQuery(query: string, viewer: Viewer): StatementQuery | Html;
  /** A form's command and where to go after it, or else the form again with what was wrong. */
  submit(
    query: string,
    body: string,
    viewer: Viewer,
    failure?: Failure,
  ): { command: FormCommand | null; next: string } | Html;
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

function submit(db: Database, visit: Visit, fields: URLSearchParams, failure?: Failure): ReturnType<Reads['submit']> {
  const form = formIn(db, visit);
  function again(status: number, problem: string): Html {
    const body = changeView(form, visit.viewer, { problem, fields });
    return { status, html: framed({ title: 'Not changed', body, campaign: form.campaign.settings }, visit) };
  }
  if (failure?.status === 503) return again(503, `It may or may not have been changed: ${failure.detail}.`);
  if (failure)
    return again(failure.status, `Nothing was changed: ${failure.code === 'conflict' ? OUT_OF_DATE : failure.detail}.`);
  try {
    return { command: commandOfForm(db, form, fields, visit), next: form.back };
  } catch (error) {
    if (error instanceof HttpError) return again(error.status, `Nothing was changed: ${error.message}.`);
    throw error;
  }
}

export function readsOf(reading: Reading, isBehind: boolean): Reads {
  const { db } = reading;
  function visiting<Result>(
    path: PagePath,
    query: string,
    viewer: Viewer,
    answer: (visit: Visit) => Result,
  ): Result | Html {
    try {
      return answer({ path, query: new URLSearchParams(query), viewer, isBehind });
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      const caution = isBehind && error.status === 404 ? ' The audit is behind the ledger, so it may yet appear.' : '';
      return { status: error.status, html: problemPage(error.status, error.message + caution, viewer) };
    }
  }
  return {
    page: (path, query, viewer, statement) =>
      visiting(path, query, viewer, (visit) => {
        const { status = 200, page } = ROUTES[path](reading, visit, statement);
        return { status, html: framed(page(), visit) };
      }),
    statementQuery: (query, viewer) => visiting('/spend', query, viewer, (visit) => statementIn(db, visit)),
    submit: (query, body, viewer, failure) =>
      visiting('/change', query, viewer, (visit) => submit(db, visit, new URLSearchParams(body), failure)),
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
