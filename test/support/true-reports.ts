/** A campaign with default settings whose every report is true, but comes late, out of order or again. */
import assert from 'node:assert/strict';
import { type Command, command } from '@paceline/schemas';
import Database from 'better-sqlite3';
import type { Random } from './random.ts';
import { cents, START } from './traffic.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const TEAMS = ['a', 'b', 'c'];

export interface Truth {
  campaign: string;
  commands: Command[];
  /** In cents, by period and by period and team. */
  paid: Map<string, number>;
  /** Every report came while its id was remembered, so there is no excuse. */
  isPrompt: boolean;
}

/** With `isSure` there is room for everything, and callers do as they are told. Otherwise they say what they did. */
export function trueReportsOf(random: Random, campaign: string, calls: number, isSure = false): Truth {
  const [isAuction, isPrompt] = [random.chance(0.5), random.chance(0.5)];
  const settings = JSON.stringify({
    feedback: isAuction ? 'auction' : 'bandit',
    preset: isSure ? 'asap' : random.pick(['asap', 'adaptive']),
    clock: 'event',
    maxReward: 1,
    resources: { usd: { budget: isSure ? 1e6 : 20, maxCost: 3, decimals: 2 } },
    actions: isAuction ? undefined : ['a'],
    horizon: { start: '2026-06-01', every: 'day', expectedRounds: 20 },
    rollover: random.pick(['none', 'all', '25%']),
    caps: { team: { resource: 'usd', by: 'team', max: isSure ? 1e6 : 9, per: random.pick([undefined, 'day']) } },
  });
  const action = isAuction ? 'take' : 'a';
  const [sent, paid] = [[command('tick', campaign, { time: START })], new Map<string, number>()];
  const delay = () => random.below(random.pick([MINUTE, HOUR, 23 * HOUR, isPrompt ? HOUR : 30 * DAY]));

  for (let call = 0; call < calls; call++) {
    const [id, time, context] = [`r${call}`, START + random.below(4 * DAY), { team: random.pick(TEAMS) }];
    const [cost, wasAsked] = [random.chance(0.3) ? 0 : 1 + random.below(400), random.chance(0.9)];
    const described = !wasAsked || random.chance(0.5) ? { at: time, context, action } : {};
    const send = (fields) => {
      for (let copy = random.pick([1, 1, 2, 3]); copy > 0; copy--)
        sent.push(command('outcome', campaign, { id, time: time + 1 + delay(), ...described, ...fields }));
    };
    if (wasAsked) sent.push(command('request', campaign, { id, time, context, reward: isAuction ? 1 : null }));
    const failure = isAuction ? { won: false } : { cost: { usd: '0' } };
    if (wasAsked && (cost === 0 || random.chance(0.3))) send(failure);
    if (cost > 0) send({ cost: { usd: cents(cost) }, taken: isSure ? null : action });
    const period = 1 + Math.floor((time - START) / DAY);
    for (const key of [`${period}`, `${period} ${context.team}`]) paid.set(key, (paid.get(key) ?? 0) + cost);
  }
  sent.sort((a, b) => a.time - b.time);
  const last = command('tick', campaign, { time: sent.at(-1).time + HOUR });
  const open = command('open', campaign, { id: 'open', time: START, settings });
  return { campaign, commands: [open, ...sent, last], paid, isPrompt };
}

/** Each period's and each key's total is what was paid, or the alerts give the difference. Says whether they had to. */
export function checkBooked(path: string, { campaign, paid, isPrompt }: Truth): boolean {
  const db = new Database(path, { readonly: true });
  const rows = (sql: string) => db.prepare(sql).raw().all(campaign);
  const periods = rows("SELECT period || '', spent_units FROM periods WHERE campaign = ?");
  const keys =
    rows(`SELECT coalesce(period, CAST(julianday(window_start) - julianday('2026-05-31') AS INT)) || ' ' || key,
    spent_units FROM caps WHERE campaign = ?`);
  const alerts = rows("SELECT detail FROM alerts WHERE campaign = ? AND kind = 'unbooked-cost'").join(' ');
  db.close();

  const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
  const told = (fate) => sum([...alerts.matchAll(fate)].map(([, usd]) => Math.round(100 * Number(usd))));
  const [rejected, unsure] = [told(/([\d.]+) usd in all could not/g), told(/([\d.]+) usd in all had no request/g)];
  const gapsIn = (booked, isOfKind) => {
    const totals = new Map(booked);
    const names = new Set([...totals.keys(), ...[...paid.keys()].filter(isOfKind)]);
    return [...names].map((name) => (paid.get(name) ?? 0) - (totals.get(name) ?? 0));
  };
  const [ofPeriods, ofKeys] = [
    gapsIn(periods, (name) => !name.includes(' ')),
    gapsIn(keys, (name) => name.includes(' ')),
  ];
  const says = (what) => `the books of ${campaign} are not what was paid: ${what}`;
  assert.equal(sum(ofPeriods), rejected, says('the total'));
  assert.ok(sum(ofPeriods.map(Math.abs)) <= rejected + 2 * unsure, says('a period'));
  assert.ok(sum(ofKeys.map(Math.abs)) === rejected + unsure, says('a key'));
  assert.ok(!isPrompt || rejected + unsure === 0, says('a prompt report was missed'));
  return rejected + unsure > 0;
}
