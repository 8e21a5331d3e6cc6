/** An audit that begins at a checkpoint, and the archive that keeps what came before. */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listCampaigns, project, statement, summarize } from '@paceline/audit';
import { writeReport } from '@paceline/console/report';
import { LiveAudit } from '@paceline/audit/live';
import { dualService } from '@paceline/dual';
import { historyOfLog } from '@paceline/history';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import {
  Archive,
  copyToArchive,
  EmbeddedLog,
  makeCheckpoint,
  recordsIn,
  stampedRecordOf,
  trimTo,
  writePart,
} from '@paceline/runtime';
import { decisionCodec, snapshotCodec } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import Sqlite from 'better-sqlite3';
import { lastValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Ring } from '../../../services/host/src/ring.ts';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { revisedTrafficOf } from '../../support/revised-traffic.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { trafficOf } from '../../support/traffic.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';
import { campaign, cells, newPath, rows } from './stories.ts';

/** The four services on a log in memory. */
async function deployed(partitions = 1) {
  const log = new EmbeddedLog({ partitions, retain: 'all', capacityBytes: Infinity, now: Date.now });
  const [ring, db] = [new Ring(log, { ticks: false }), newPath()];
  const audit = new LiveAudit(log, {
    db,
    warn: expect.fail,
    storePart: (partition, part) => writePart(log, partition, part),
  });
  const auditing = audit.run().subscribe();
  onTestFinished(() => (ring.stop(), auditing.unsubscribe()));
  const send = async (commands) => {
    await ring.send(commands);
    await ring.drained();
    await expect.poll(() => audit.catchUp(5_000)).toBe(true);
  };
  const checkpoint = () => Promise.all(audit.partitions.map((partition) => makeCheckpoint(log, partition, 20_000)));
  const trim = async () => Promise.all((await checkpoint()).map((each, partition) => trimTo(log, partition, each)));
  return { log, db, send, checkpoint, trim };
}

async function rebuilt(log, span = {}) {
  const db = newPath();
  await project(await historyOfLog(log, span), db);
  return db;
}

async function faults(db, log, span = {}) {
  const withHistory = async ({ commands }, use) => use(await historyOfLog(log, { ...span, counts: commands }));
  return (await verify(db, { running: true, withHistory })).differences.map(({ message }) => message);
}

const lines = (files, options) => [...statement(files, { format: 'csv', ...options })].join('').trim().split(/\r?\n/);
const FROM_ROUNDS = ['benchmarks', 'capsLeftOut', 'regret', 'theory', 'warnings', 'rewardCoverage'];
/** A file that began at a checkpoint lacks the periods and windows that had ended, of which campaign h has some. */
const presentTargets = ({ campaign, targets, period = 1 }) =>
  targets?.filter((each) => each.period === period && !(each.cap && campaign === 'h'));
const figures = (db) =>
  summarize(db, { solve: false, nowMs: 0 }).map((each) =>
    Object.entries({ ...each, targets: presentTargets(each) }).filter(([key]) => !FROM_ROUNDS.includes(key)),
  );

/** The same traffic, under targets and a key's minimum. */
function aimed([open, ...rest], per) {
  const document = JSON.parse(open.settings);
  document.resources.usd.min = '0.50';
  document.targets = { meanReward: 0.3, costPerReward: { usd: 2 } };
  document.caps.promised = {
    resource: 'usd',
    by: 'team',
    per,
    onMissing: 'skip',
    max: 99,
    overrides: { a: { min: 3 } },
  };
  return [{ ...open, settings: JSON.stringify(document) }, ...rest];
}

function tampered(db, table, sql) {
  const copy = newPath();
  new Sqlite(db).exec(`VACUUM INTO '${copy}'`).close();
  new Sqlite(copy).exec(`DROP TRIGGER ${table}_no_update; ${sql}`).close();
  return copy;
}

it('is verified from a checkpoint, though a cost rejected before that was ahead of the clock', async () => {
  const c = campaign('c', { feedback: 'bandit', actions: ['a'] });
  const { log, db, send, checkpoint } = await deployed();
  await send([c.open, c.outcome('stranger', 9, { cost: { usd: '1' } })]);
  await checkpoint();
  expect([cells(db, 'SELECT kind FROM alerts'), await faults(db, log)]).toEqual([[['unbooked-cost']], []]);
});

const SEEDS = Number(process.env.CHECKPOINT_SEEDS ?? 3);

it.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))(
  'goes on as a whole audit does, with seed %i',
  async (seed) => {
    const random = randomFrom(seed, 'checkpoints');
    const streams = Array.from({ length: 6 }, (_, at) =>
      at < 4
        ? limitedTrafficOf(random, `c${at}`, 120, { clock: 'event' })
        : trafficOf(random, `c${at}`, 60, { clock: 'event' }),
    );
    for (const id of ['d', 'e', 'f']) streams.push(revisedTrafficOf(randomFrom(seed, id), id, 120, { clock: 'event' }));
    for (const [id, per] of [['g'], ['h', 'day']])
      streams.push(aimed(limitedTrafficOf(randomFrom(seed, id), id, 120, { clock: 'event' }), per));
    for (const id of ['i', 'j', 'k']) streams.push(variedTrafficOf(randomFrom(seed, id), id, 120, { clock: 'event' }));
    const { log, db, send, checkpoint } = await deployed(2);
    for (const share of [random.next() / 2, random.next(), 1]) {
      await send(streams.flatMap((stream) => stream.splice(0, Math.ceil(share * stream.length))));
      if (share < 1) await checkpoint();
    }
    const later = await rebuilt(log);
    expect(figures(later)).toEqual(figures(db));
    expect(cells(db, "SELECT 1 FROM alerts WHERE kind = 'off-target'")).not.toEqual([]);
    expect(cells(db, "SELECT note FROM regret WHERE note LIKE '%failed%' OR note LIKE '%proved%'")).toEqual([]);
    for (const view of ['balances', 'holds'])
      expect(rows(later, `SELECT * FROM ${view}`)).toEqual(rows(db, `SELECT * FROM ${view}`));
    const sums = (path) => lines(path, { by: ['campaign'] }).filter((line) => !/,0(\.0+)?$/.test(line));
    expect(sums(later)).toEqual(sums(db));
    expect([await faults(db, log), await faults(later, log), await faults(later, log, { earliest: true })]).toEqual([
      [],
      [],
      [],
    ]);
    const whole = {
      partitions: 2,
      range: async (topic, partition) => (topic === 'checkpoints' ? { start: 0, end: 0 } : log.range(topic, partition)),
      read: log.read.bind(log),
    };
    expect(await listCampaigns(log, undefined, () => 0)).toEqual(await listCampaigns(whole, undefined, () => 0));
    await writeReport(later, join(scratchFolder(), 'report.html'));
  },
);

describe('with periods of two rounds, and ids remembered for ten minutes', () => {
  const c = campaign('c', {
    feedback: 'bandit',
    actions: ['call'],
    horizon: { every: 2 },
    outcomeTimeout: '10m',
    rememberFor: '10m',
  });
  const paid = (id, minute, usd) => [c.request(id, minute), c.outcome(id, minute, { cost: { usd }, reward: 1 })];
  const BEFORE = [
    c.open,
    ...paid('old-1', 1, '1'),
    ...paid('old-2', 2, '1'),
    ...paid('known', 30, '2'),
    c.request('held', 31),
    c.request('', 31),
  ];
  const AFTER = [
    c.outcome('held', 32, { cost: { usd: '0.5' }, reward: 1 }),
    ...paid('new-1', 33, '3'),
    ...paid('new-2', 34, '1'),
    c.close(35),
  ];

  async function trimmed() {
    const deployment = await deployed();
    await deployment.send(BEFORE);
    await deployment.trim();
    await deployment.send(AFTER);
    return { ...deployment, later: await rebuilt(deployment.log) };
  }

  it('a new file brings the balance forward, settles an earlier hold, and has no forgotten id', async () => {
    const { later } = await trimmed();
    expect(cells(later, 'SELECT period, kind, request_id, amount FROM spend ORDER BY 1, 2, 3')).toEqual([
      [null, 'brought-forward', null, 2],
      [2, 'brought-forward', null, 2],
      [2, 'settle', 'held', 0.5],
      [3, 'settle', 'new-1', 3],
      [3, 'settle', 'new-2', 1],
    ]);
    expect(cells(later, 'SELECT request_id FROM decisions').flat()).toEqual(['known', 'held', 'new-1', 'new-2']);
  });

  it('its regret is unknown but for the periods that begin in it', async () => {
    const { db, later } = await trimmed();
    const regrets = (path) => cells(path, 'SELECT period, regret FROM periods WHERE period > 1');
    await expect.poll(() => regrets(db)[1][1]).toEqual(expect.any(Number));
    expect(regrets(later)).toEqual([[2, null], regrets(db)[1]]);
    expect(summarize(later)).toMatchObject([
      { rejected: 1, regret: { value: null, reason: expect.stringContaining('began at a checkpoint') } },
    ]);
  });

  it('its statement says what it lacks', async () => {
    const { later } = await trimmed();
    const warnings = [];
    const warn = (message) => warnings.push(message);
    expect(lines(later, { by: ['day'], warn })).toEqual(['day,resource,spent', ',usd,4.00', '2026-06-01,usd,4.50']);
    expect(lines(later, { by: ['day'], from: '2026-06-01', warn })).toEqual([
      'day,resource,spent',
      '2026-06-01,usd,4.50',
    ]);
    expect(warnings).toEqual([expect.stringContaining('has no day'), expect.stringContaining('is left out')]);
  });

  it('verify finds a change on either side of the checkpoint', async () => {
    const { log, db, send, checkpoint, later } = await trimmed();
    const forward = tampered(later, 'brought_forward', "UPDATE brought_forward SET amounts = '[100]'");
    const booked = tampered(later, 'outcome_facts', "UPDATE outcome_facts SET booked = '[1]' WHERE round = 5");
    expect(await faults(forward, log)).toContainEqual(expect.stringContaining('brought_forward.amounts is "[100]"'));
    expect(await faults(booked, log)).toContainEqual(expect.stringContaining('request "new-1": outcome_facts.booked'));
    const erased = tampered(
      db,
      'outcome_facts',
      `UPDATE outcome_facts SET booked = '[0]' WHERE round < 3; DROP TRIGGER period_totals_no_update;
      UPDATE period_totals SET totals = json_set(totals, '$[15][0]', 0) WHERE period = 1`,
    );
    expect(await faults(erased, log)).toContainEqual(expect.stringContaining('before the checkpoint does not add up'));
    await send([c.tick(36)]);
    await checkpoint();
    expect(await faults(later, log)).toEqual([]);
  });

  it('a live audit carries on from a rebuilt file', async () => {
    const { log, db, send, later } = await trimmed();
    const audit = new LiveAudit(log, { db: later, warn: expect.fail });
    const auditing = audit.run().subscribe();
    onTestFinished(() => auditing.unsubscribe());
    await send([c.request('after-the-close', 36)]);
    await expect.poll(() => figures(later), { timeout: 20_000 }).toEqual(figures(db));
  });

  it.each([
    ['past what it covers', (end) => end - 1, []],
    [
      'past the end of the topic',
      (end) => end + 100,
      [expect.stringContaining('is further on than entries partition 0')],
    ],
  ])('a live audit carries on from a file whose offset is %s', async (_, offsetOf, expected) => {
    const { log, db, send } = await deployed();
    await send(BEFORE);
    const earlier = await rebuilt(log);
    for (const command of AFTER) await send([command]);
    const offset = offsetOf((await log.range('entries', 0)).end);
    const moved = tampered(earlier, 'checkpoints', `UPDATE checkpoints SET next_offset = ${offset}`);
    const warnings = [];
    const auditing = new LiveAudit(log, { db: moved, warn: (text) => warnings.push(text) }).run().subscribe();
    onTestFinished(() => auditing.unsubscribe());
    await expect.poll(() => figures(moved), { timeout: 20_000 }).toEqual(figures(db));
    expect(warnings).toEqual(expected);
  });

  it('a live audit stops if entries that its file lacks were deleted', async () => {
    const { log, send, trim } = await deployed();
    await send([c.open]);
    const earlier = await rebuilt(log);
    await send(BEFORE);
    await trim();
    await send(AFTER);
    await expect(lastValueFrom(new LiveAudit(log, { db: earlier, warn: expect.fail }).run())).rejects.toThrow(
      'entries partition 0 must be read from offset',
    );
  });

  it('a primal that starts late in a rebuild begins where the others did, though they complete a later checkpoint', async () => {
    const { log, send, checkpoint } = await deployed();
    await send(BEFORE);
    await checkpoint();
    await checkpoint();
    const again = new EmbeddedLog({ retain: 'all' });
    async function held(topic) {
      const all = [];
      for await (const records of recordsIn(log, topic, 0, await log.range(topic, 0))) all.push(...records);
      return all;
    }
    const parts = await held('checkpoints');
    const lastOfAudit = parts.findLast(({ value }) => snapshotCodec.decode(value).id.startsWith('audit'));
    for (const topic of ['commands', 'entries']) await again.append(topic, 0, await held(topic));
    await again.append(
      'checkpoints',
      0,
      parts.filter((part) => part !== lastOfAudit),
    );
    const start = (service) => {
      const running = service(again, { ticks: false }).subscribe();
      onTestFinished(() => running.unsubscribe());
    };
    [dualService, ledgerService].forEach(start);
    await again.read('prices', 0, 0).next();
    await again.append('checkpoints', 0, [lastOfAudit]);
    start(primalService);
    await again.append('commands', 0, [stampedRecordOf(c.request('next', 32))]);
    const [answer] = await again.read('decisions', 0, 0).next();
    expect(decisionCodec.decode(answer.value)).toMatchObject({ id: 'next', round: 5 });
  });

  it('an archive made before each trim gives every row again', async () => {
    const { log, db, send, checkpoint } = await deployed();
    const archive = Archive.forWriting(scratchFolder(), 1);
    for (const commands of [BEFORE, AFTER]) {
      await send(commands);
      const [made] = await checkpoint();
      expect(await copyToArchive(log, archive)).toMatchObject([{ start: 0, end: made.offset + 1 }]);
      await trimTo(log, 0, made);
    }
    const again = await rebuilt(archive);
    for (const view of ['decisions', 'spend', 'rejections'])
      expect(rows(again, `SELECT * FROM ${view}`)).toEqual(rows(db, `SELECT * FROM ${view}`));
    expect(await faults(db, archive)).toEqual([]);
    for (const [topic, read, lack] of [
      ['entries', () => rebuilt(archive), /the first \d+ entries of partition 0 are deleted/],
      ['commands', () => faults(db, archive), 'lacks the file with commands 0 to'],
    ]) {
      const first = join(
        archive.folder,
        '0',
        readdirSync(join(archive.folder, '0')).find((name) => name.startsWith(topic)),
      );
      const whole = readFileSync(first, 'latin1');
      writeFileSync(first, whole.replace('old-1', 'old-7'), 'latin1');
      await expect(read()).rejects.toThrow('is damaged');
      rmSync(first);
      await expect(read()).rejects.toThrow(lack);
      if (topic === 'entries') writeFileSync(first, whole, 'latin1');
    }
    await expect(copyToArchive(log, archive)).rejects.toThrow('lacks the file with commands 0 to');
    rmSync(join(archive.folder, '0'), { recursive: true });
    await expect(rebuilt(archive)).rejects.toThrow('lacks the folder of partition 0');
  });

  it('an archive that starts late begins at a checkpoint, and refuses a gap or another log', async () => {
    const { log, later, send, trim } = await trimmed();
    const archive = Archive.forWriting(scratchFolder(), 1);
    await copyToArchive(log, archive);
    expect(rows(await rebuilt(archive), 'SELECT * FROM spend')).toEqual(rows(later, 'SELECT * FROM spend'));
    const other = await deployed();
    await other.send([...BEFORE, ...AFTER, ...AFTER]);
    await expect(copyToArchive(other.log, archive)).rejects.toThrow("so it is another log's");
    await send([c.tick(36)]);
    await trim();
    await expect(copyToArchive(log, archive)).rejects.toThrow(/were deleted before .* had them/);
    expect(() => Archive.forWriting(join(archive.folder, '0'), 1)).toThrow('has other files');
  });
});

it("a file that begins among periods that repeat an earlier one has their slots, and not the earlier one's", async () => {
  const { log, db, send, checkpoint } = await deployed();
  const horizon = { start: '2026-06-01 00:00', every: 'day', expectedRounds: 9 };
  const c = campaign('c', { horizon, labels: { team: 'a' }, plan: { weights: [1, 3] } });
  const DAY = 1440;
  await send([c.open, c.tick(DAY), c.tick(2 * DAY)]);
  await checkpoint();
  await send([
    c.offer('r1', 2 * DAY + 1, 1, '1'),
    c.tick(3 * DAY),
    c.offer('r2', 3 * DAY + 1, 1, '2'),
    c.tick(4 * DAY),
  ]);
  const later = await rebuilt(log);
  const slots = (path, from) =>
    cells(path, `SELECT period, slot, start_time, planned, spent FROM pacing WHERE period >= ${from} ORDER BY slot`);
  expect(slots(later, 1)).toEqual(slots(db, 3));
  expect(slots(later, 1).slice(0, 2)).toEqual([
    [3, 4, '2026-06-03T00:00:00.000Z', 2.5, 1],
    [3, 5, '2026-06-03T12:00:00.000Z', 7.5, 0],
  ]);
  expect(lines(later, { by: ['team'] })).toEqual(['team,resource,spent', 'a,usd,3.00']);
  for (const path of [db, later])
    for (const span of [{}, { earliest: true }]) expect(await faults(path, log, span)).toEqual([]);
});
