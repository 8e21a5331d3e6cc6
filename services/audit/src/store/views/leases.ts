/** Who holds what. */
import { iso, RESOURCES } from './sql.ts';

const LENT = `coalesce((SELECT json_extract(value, '$.held') FROM json_each(l.lent)
      WHERE json_extract(value, '$.window') IS NULL AND json_extract(value, '$.resource') = u.position), 0)`;
const [HELD, CHARGED] = ['<>', '='].map((is) => `iif(l.status ${is} 'expired', ${LENT}, 0)`);

export const LEASES = `
  SELECT c.name AS campaign, l.lease, l.holder, l.status, l.period, ${iso('l.synced_at')} AS synced_at,
    ${iso('l.expires_at')} AS expires_at, l.requests, l.granted, u.name AS resource,
    ${HELD} / u.scale AS held, ${CHARGED} / u.scale AS charged, ${HELD} AS held_units, ${CHARGED} AS charged_units
  FROM openings c JOIN lease_totals l ON l.campaign = c.campaign ${RESOURCES}`;
