/** The list of keys, and the page that says why one is blocked. */
import type { Cap } from '@paceline/schemas';
import { amountsOf, type Campaign, isOver } from '../data/course.ts';
import { isTight, type KeyRequest, type KeyRow, type KeyWindow, NEARLY, ROUNDS_SEARCHED } from '../data/keys.ts';
import { grouped, moment, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { inWords, REASON_WORDS } from '../vocabulary.ts';
import { headerView } from './header.ts';
import { changeLink, link, type Reader, type Viewer } from './links.ts';
import { alarm, bar, caption, noted, section, type Sentence, sentences, table, tiles, when } from './parts.ts';

export function keyName({ campaign: id, cap, key }: Pick<KeyRow, 'campaign' | 'cap' | 'key'>, reader: Reader): Content {
  return noted(link(reader, key || cap, 'key', { id, cap, key }), key && cap);
}

function until({ state, endsAt, opensAt, timeZone }: KeyRow): Content {
  if (state === 'outside its flight') return opensAt !== null && html`opens ${when(opensAt, timeZone)}`;
  return state !== 'ended' && when(endsAt, timeZone);
}

export function keysTable(keys: readonly KeyRow[], reader: Reader, isOfMany = false): Content {
  return table(keys, [
    ['Key', (row) => keyName(row, reader)],
    ['Campaign', ({ campaign: id }) => isOfMany && link(reader, id, 'campaign', { id })],
    ['State', (row) => (row.state === 'blocked' ? alarm(row.state) : row.state)],
    ['Limit', ({ max, resource }) => `${grouped(max)} ${resource ?? 'grants'}`, 'number'],
    ['Spent', ({ spent }) => grouped(spent), 'number'],
    ['Held', ({ held }) => held !== '0' && grouped(held), 'number'],
    ['Left', ({ remaining, state }) => state !== 'ended' && grouped(remaining), 'number'],
    ['Used', (row) => [percent(row.share), bar(row.share, isTight(row) ? 'c1' : 'c0')], 'number'],
    ['Until', until],
  ]);
}

export interface KeySearch {
  q: string;
  /** Only those that are blocked, or nearly so. */
  tight: boolean;
  keys: KeyRow[];
  /** What was left out, if anything. */
  cuts: string[];
}

/** `campaign` is null for a search of them all. */
export function keysView({ q, tight, keys, cuts }: KeySearch, campaign: Campaign | null, viewer: Viewer): Markup {
  const none = `No key${q && ' with that text'} ${tight ? 'is blocked or nearly so' : 'has used anything in its present window'}.`;
  return html`<article>
    ${campaign ? headerView(campaign, viewer, 'keys') : html`<header><h1>Keys</h1></header>`}
    <section>
      <form action="keys">
        ${campaign && html`<input type="hidden" name="id" value="${campaign.settings.id}" />`}
        <label>Part of a key <input name="q" value="${q}" /></label>
        <label class="choice"
          ><input type="checkbox" name="tight" ${tight && 'checked'} /> Only blocked, or nearly</label
        >
        <button>Find</button>
      </form>
      ${keysTable(keys, viewer, !campaign) ?? html`<p>${none}</p>`}
      ${caption(...cuts, `A key is nearly blocked once it has spent or holds ${100 * NEARLY}% of its limit.`)}
    </section>
  </article>`;
}

export interface KeyAccount {
  cap: Cap;
  row: KeyRow;
  /** Its limit in later periods, where that differs. */
  later: string | null;
  windows: KeyWindow[];
  requests: KeyRequest[];
}

function verdict({ state, key, cap, remaining, resource }: KeyRow): string {
  const [who, left] = [key ? `${key}, in ${cap},` : cap, `${grouped(remaining)} ${resource ?? 'grants'} left`];
  if (state === 'ended') return `The latest window of ${who} has ended.`;
  if (state === 'outside its flight') return `${who} is blocked: it is outside its flight.`;
  if (state !== 'blocked') return `${who} has ${left}.`;
  return `${who} is blocked: it has ${remaining === '0' ? 'nothing left' : `${left}, too little for the request that it last refused`}.`;
}

function renewal({ settings }: Campaign, { cap, row: { state, endsAt, opensAt, timeZone } }: KeyAccount): Sentence {
  if (state === 'ended') return null;
  if (state === 'outside its flight')
    return opensAt === null ? 'Its flight does not open again.' : `Its flight opens at ${moment(opensAt, timeZone)}.`;
  if (endsAt !== null) return `Its limit runs until ${moment(endsAt, timeZone)}.`;
  if (cap.sliding) return 'Room comes back as earlier use slides out of its window.';
  if (cap.per === 'open') return 'Room comes back as holds end.';
  return (
    (cap.per === 'ever' || (cap.per === null && cap.perMs === null && !settings.renewal)) && 'Its limit never renews.'
  );
}

/** What would refuse it whatever its own limit. */
function obstacles({ settings, totals }: Campaign): string[] {
  if (totals.status !== 'running')
    return [`The campaign is ${inWords(totals.status)}, so it grants nothing to any key.`];
  return settings.resources.flatMap(({ name, maxCost }, i) => {
    const left = Math.max(0, totals.budget[i]! - totals.spent[i]! - totals.held[i]!);
    const amount = grouped(amountsOf(settings, i)(left));
    return left < maxCost
      ? `The campaign's ${name} budget has ${amount} left, which is less than a request may cost.`
      : [];
  });
}

export function keyView(account: KeyAccount, campaign: Campaign, viewer: Viewer): Markup {
  const { row, later, windows, requests } = account;
  const { campaign: id, cap, key, timeZone, held } = row;
  const { leased, rounds } = campaign.totals;
  const by = account.cap.by.join() || 'day';
  const why = ({ reason, limit }: KeyRequest): Content =>
    reason !== 'chosen' && `${REASON_WORDS[reason]!.label}${limit === null ? '' : `: ${limit}`}`;
  return html`<article>
    ${headerView(campaign, viewer)}
    <section>
      <p class="headline">${verdict(row)}</p>
      <p>
        ${sentences(
          renewal(campaign, account),
          held !== '0' &&
            (leased
              ? 'Holders may still grant what is lent to them, which counts as held.'
              : 'What it holds may come back as outcomes arrive.'),
          later && `Its limit was changed for this period only, and returns to ${grouped(later)}.`,
        )}
      </p>
      ${obstacles(campaign).map((text) => html`<p class="alarm">${text}</p>`)}
      ${tiles([grouped(row.max), `limit, in ${row.resource ?? 'grants'}`], [grouped(row.spent), 'spent'], [grouped(held), 'held'], row.state !== 'ended' && [grouped(row.remaining), 'left'])}
      <p class="next">
        ${!isOver(campaign.totals.status) && changeLink(viewer, 'Change its limit', { id, cap, key })}
        ${link(viewer, `Spend by ${by}`, 'spend', { id, by })}
      </p>
    </section>
    ${section(
      'Its latest requests',
      table(requests, [
        ['Request', (each) => link(viewer, each.id, 'request', { id: each.id, campaign: id })],
        ['Time', ({ time }) => when(time, timeZone)],
        ['Answer', ({ action }) => action],
        ['Why', why],
      ]) ?? html`<p>None.</p>`,
      caption(
        leased && 'Those that holders decided are not listed.',
        rounds > ROUNDS_SEARCHED && `Among the campaign's latest ${grouped(ROUNDS_SEARCHED)}.`,
      ),
    )}
    ${section(
      'Its latest windows',
      windows.some(({ start, period }) => (start ?? period) !== null) &&
        table(windows, [
          ['Period', ({ period }) => period],
          ['From', ({ start }) => when(start, timeZone)],
          ['Last limit', ({ max }) => grouped(max), 'number'],
          ['Spent', ({ spent }) => grouped(spent), 'number'],
        ]),
    )}
  </article>`;
}
