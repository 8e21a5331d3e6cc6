/** At rest, what is booked is what was paid, and the charges of the holders that never came back. */
import assert from 'node:assert/strict';
import Database from 'better-sqlite3';
import type { Bidder } from './bidder.ts';
import type { Market } from './market.ts';
import { periodOf } from './tally.ts';

const BOOKED = `SELECT 'period ' || period, spent_units, held_units FROM periods WHERE resource = 'usd'
  UNION ALL SELECT cap || ' ' || key, sum(spent_units), sum(held_units) FROM caps GROUP BY cap, key`;

/** What a dead holder's last sync left it with, by period and by key. */
function chargesOf(entries, end: number, { name, grants, told }: Bidder): [place: string, units: number][] {
  const last = entries.findLast(({ type, id }) => type === 'LeaseSynced' && id === name);
  if (last.closes) return [];
  const period = periodOf(Math.min(last.terms.time, end - 1));
  const unheard = grants.filter(({ id, at, state }) => state === 'paid' && !told.has(id) && periodOf(at) === period);
  const ofBudget = last.lent.find(({ resource, window }) => resource === 0 && window === null)?.held ?? 0;
  const windows = new Map(entries.flatMap((each) => (each.type === 'WindowBegan' ? [[each.window, each]] : [])));
  const ofKeys = last.lent.filter(({ window }) => window !== null && windows.get(window).kind !== 'open');
  const spent = unheard.reduce((sum, { price }) => sum + price, 0);
  assert.ok(spent <= ofBudget, `a dead holder spent more than it was charged: ${spent} of ${ofBudget}`);
  return [
    [`period ${period}`, ofBudget],
    ...ofKeys.map(({ window, key, held }) => [`${windows.get(window).cap} ${key}`, held]),
  ];
}

export function checkLeasedBooks(path: string, { file, tally, wire, bidders, told }: Market): void {
  const entries = wire.witness.reference.postings.flatMap((posting) => posting.entries);
  const dead = bidders.filter(({ state }) => state === 'dead');
  const due = new Map<string, number>();
  const add = (place: string, units: number) => units > 0 && due.set(place, (due.get(place) ?? 0) + units);
  const unheard = dead.map((bidder) => ({ ...bidder, told: new Set([...bidder.told, ...told]) }));
  const lost = new Set(unheard.flatMap(({ grants, told }) => grants.filter(({ id }) => !told.has(id))));
  for (const grant of tally.grants.filter((each) => !lost.has(each))) {
    const { at, team, price } = grant;
    add(`period ${periodOf(at)}`, price);
    for (const [name, { by, per, resource }] of Object.entries(file.caps))
      if (per !== 'open')
        add(`${name} ${by ? team : ''}`, resource ? price : Number(price > 0 || file.feedback === 'upfront'));
  }
  for (const bidder of unheard)
    for (const [place, units] of chargesOf(entries, Date.parse(file.horizon.end), bidder)) add(place, units);

  const db = new Database(path, { readonly: true });
  const rows = db.prepare(BOOKED).raw().all();
  const stillOpen = db.prepare("SELECT lease FROM leases WHERE status = 'open' OR held_units > 0").pluck().all();
  db.close();
  const stillHeld = rows.flatMap(([place, , held]) => (held === 0 ? [] : [place]));
  assert.deepEqual([...stillOpen, ...stillHeld], [], 'a lease still holds something at rest');
  const booked = new Map(rows.filter(([, spent]) => spent !== 0).map(([place, spent]) => [place, spent]));
  const inWords = (sums) => JSON.stringify([...sums].sort());
  assert.deepEqual(booked, due, `leases booked ${inWords(booked)}, and ${inWords(due)} was paid or charged`);
}
