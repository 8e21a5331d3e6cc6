/** The audit service on a real SQLite file, and what befalls it. */
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { auditService, query, summarize } from '@paceline/audit';
import { historyOfLog } from '@paceline/history';
import { latestCheckpoint, writePart } from '@paceline/runtime';
import { verify } from '@paceline/verifier';
import { concatMap, defer, type Subscription } from 'rxjs';
import { beginFile, beginningAt } from '../../../services/audit/src/checkpoints/begin.ts';
import { Process } from './scheduler.ts';
import type { World } from './world.ts';

const UNBALANCED = `SELECT campaign, period FROM periods p WHERE spent_units <> (SELECT total(units) FROM spend s
  WHERE s.campaign = p.campaign AND s.period = p.period AND s.resource = p.resource)`;

const COMMIT_WAIT_MS = 10_000;

export class Auditor {
  private readonly folder = mkdtempSync(join(tmpdir(), 'paceline-test-'));
  private fileNumber = 0;
  private process: Process;
  private subscription: Subscription;

  constructor(private readonly world: World) {
    this.start();
  }

  disturb(): void {
    const crashes = this.world.random.chance(0.7);
    this.world.counts[crashes ? 'audit crashes' : 'audit stops']++;
    if (crashes) this.keepWhatIsOnDisk();
    this.restart();
  }

  /** Its successor begins a new file, from the latest checkpoints. */
  async loseFile(): Promise<void> {
    this.check();
    this.fileNumber++;
    this.restart(true);
    await this.world.drain();
    this.world.pass(COMMIT_WAIT_MS);
    await this.world.drain();
  }

  /** For when it has had time to commit all that it has read. */
  check(): void {
    const summaries = summarize(this.db, { solve: false });
    const campaigns = this.world.witnesses.flatMap(({ reference }) => [...reference.campaigns]);
    const figuresOf = ({ budget, spent, held, overrun }) => [budget, spent, held, overrun];
    assert.deepEqual(
      new Map(summaries.map(({ campaign, digest }) => [campaign, digest])),
      new Map(campaigns.map(([campaign, history]) => [campaign, history.digest()])),
      "the audit's digests differ from the plain loop's",
    );
    assert.deepEqual(
      new Map(summaries.map(({ campaign, resources }) => [campaign, Object.values(resources).map(figuresOf)])),
      new Map(campaigns.map(([campaign, history]) => [campaign, history.balances()])),
      "the audit's balances differ from the plain loop's",
    );
    const cells = (sql: string) => JSON.parse([...query(this.db, sql, 'json')].join('')).map(Object.values);
    const stored = new Set(cells('SELECT campaign, window_number, key, spent_units, held_units FROM caps').map(String));
    const lost = campaigns.flatMap(([name, history]) => history.keys().filter((key) => !stored.has(`${name},${key}`)));
    assert.deepEqual(lost, [], "the audit's caps differ from the plain loop's");
    assert.deepEqual(cells(UNBALANCED), [], "the audit's periods differ from its spend");
    this.world.counts['audited campaigns'] += summaries.length;
  }

  /** For a ring at rest. */
  async verify(): Promise<void> {
    const { broker, counts } = this.world;
    const withHistory = async ({ commands }, use) =>
      use(await historyOfLog(broker.log, { earliest: true, counts: commands }));
    const { differences } = await verify(this.db, { running: true, withHistory });
    assert.equal(differences.length, 0, `audit verify failed: ${differences[0]?.message}`);
    counts['audits verified']++;
  }

  end(): void {
    try {
      this.subscription.unsubscribe();
    } finally {
      rmSync(this.folder, { recursive: true });
    }
  }

  private get db(): string {
    return join(this.folder, `${this.fileNumber}.db`);
  }

  private restart(isNew = false): void {
    this.world.scheduler.kill(this.process);
    this.subscription.unsubscribe();
    this.start(isNew);
  }

  private start(isNew = false): void {
    const { broker, fail } = this.world;
    this.process = new Process();
    const [log, db] = [broker.connect(this.process), this.db];
    const onCheckpoint = (partition, part) => void writePart(log, partition, part);
    const audit$ = auditService(log, { db, onCheckpoint, slicing: this.world.slicingOf(this.process) });
    const begun$ = defer(() =>
      beginFile(db, log.partitions, undefined, async (partition) =>
        beginningAt(await latestCheckpoint(log, partition)),
      ),
    );
    this.subscription = (isNew ? begun$.pipe(concatMap(() => audit$)) : audit$).subscribe({ error: fail });
  }

  /** The service commits as it ends, which a killed one cannot. So its successor gets the files as they are before. */
  private keepWhatIsOnDisk(): void {
    const before = this.db;
    this.fileNumber++;
    for (const suffix of ['', '-wal']) copyFileSync(before + suffix, this.db + suffix);
  }
}
