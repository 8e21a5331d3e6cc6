/** Who holds what, and when they last synced. */
import type { Account } from '../data/account.ts';
import { grouped, moment } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { amountsIn } from './money.ts';
import { alarm, caption, noted, section, table } from './parts.ts';

const LISTED = { expired: 10, others: 20 };

export function leasesView(account: Account): Markup | null {
  const { leases, settings, totals } = account;
  const expired = leases.filter(({ status }) => status === 'expired').slice(-LISTED.expired);
  const shown = [...expired.reverse(), ...leases.filter(({ status }) => status !== 'expired').slice(0, LISTED.others)];
  const at = (time: string): Content => html`<time>${moment(time, settings.horizon.timeZone, 'HH:mm:ss')}</time>`;
  const rows = table(shown, [
    ['Holder', ({ holder, lease }) => noted(holder, lease)],
    ['Status', ({ status }) => (status === 'expired' ? alarm(status) : status)],
    ['Holds', ({ held }) => amountsIn(account, held), 'number'],
    ['Charged', ({ charged }) => amountsIn(account, charged), 'number'],
    ['Granted', ({ granted, requests }) => `${grouped(granted)} of ${grouped(requests)}`, 'number'],
    ['Last sync', ({ syncedAt }) => at(syncedAt)],
    ['Expiry', ({ expiresAt }) => at(expiresAt)],
  ]);
  return section(
    'Leases',
    rows ?? (totals.leased && html`<p>None is open.</p>`),
    caption(
      expired.length > 0 && 'An expired lease is charged what it held, until its holder comes back.',
      shown.length < leases.length &&
        `These are ${shown.length} of ${grouped(leases.length)}: the latest to expire, and the longest without a sync.`,
    ),
  );
}
