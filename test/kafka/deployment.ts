/** Paceline as users deploy it: topics of its own on a real broker, and the built CLI in separate processes. */
import { execFile, execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { ENGINE } from '@paceline/engine';
import { partitionOf } from '@paceline/hashing';
import { createTopics, KafkaLog, kafkaSettings } from '@paceline/kafka';
import { CommandFileWriter, lookThrough, recordsIn } from '@paceline/runtime';
import { commandCodec, decisionCodec } from '@paceline/schemas';
import Sqlite from 'better-sqlite3';
import { Instance, until } from './instance.ts';

export const RING = ['primal', 'ledger', 'dual'];
export const SERVICES = [...RING, 'audit'];
export const SNAPSHOTS = RING.map((service) => `${service}-snapshots`);
/** The topics that the engine which wrote them can make again from `commands` and `checkpoints`. */
export const DERIVED = ['proposals', 'entries', 'prices', 'decisions', 'layout', ...SNAPSHOTS];

const encoded = (command) => ({ key: command.campaign, value: commandCodec.encode(command), timestamp: command.time });

export function builtCli(scratch) {
  const cli = join(scratch, 'dist/paceline.js');
  const bundle = ['--import', 'tsx', 'infra/build/bundle.ts', join(scratch, 'dist')];
  if (!existsSync(cli)) execFileSync(process.execPath, bundle, { cwd: join(import.meta.dirname, '../..') });
  return cli;
}

export class Deployment {
  instances = [];
  node = process.execPath;
  prefix = `test-${randomUUID().slice(0, 8)}`;

  /** `scratch` is a folder that the caller deletes. */
  constructor(brokers, scratch) {
    this.brokers = brokers;
    this.cliPath = builtCli(scratch);
    this.folder = mkdtempSync(join(scratch, 'deployment-'));
    this.db = join(this.folder, 'audit.db');
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PACELINE_'));
    this.env = { ...Object.fromEntries(inherited), PACELINE_BROKERS: brokers, PACELINE_TOPIC_PREFIX: this.prefix };
  }

  /** The same deployment, whose commands and new instances have another `cliPath` or `node`. */
  with(build) {
    return Object.assign(Object.create(this), build);
  }

  get settings() {
    return kafkaSettings({}, this.env);
  }

  async createTopics(partitions = 1, plan = {}) {
    await createTopics(this.settings, { partitions, ...plan });
    return this.connect();
  }

  /** Connects as a client to topics that exist. */
  async connect() {
    await this.log?.close();
    this.log = await KafkaLog.connect(this.settings, 'client');
    return this;
  }

  /** Runs a command to its end. */
  cli(args, env = {}, input = '') {
    return new Promise((resolve) => {
      const options = { env: { ...this.env, ...env }, cwd: this.folder, maxBuffer: 2 ** 28 };
      const done = (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr });
      execFile(this.node, [this.cliPath, ...args], options, done).stdin.end(input);
    });
  }

  /** Runs a command that must exit 0, and gives what it printed. */
  async succeed(args) {
    const { code, stdout, stderr } = await this.cli(args);
    if (code !== 0) throw new Error(`paceline ${args.join(' ')} exited ${code}:\n${stdout}${stderr}`);
    return stdout;
  }

  start(service, env = {}, nodeFlags = []) {
    const all = { ...this.env, PACELINE_HTTP_PORT: '0', PACELINE_DB: this.db, ...env };
    const instance = new Instance(service, [this.node, ...nodeFlags, this.cliPath, 'run', service], all);
    this.instances.push(instance);
    return instance;
  }

  /** Starts the four services apart, and gives them by name once they are ready. */
  async startAll(envOf = () => ({}), nodeFlags = []) {
    const ready = await Promise.all(SERVICES.map((service) => this.start(service, envOf(service), nodeFlags).ready()));
    return Object.fromEntries(ready.map((instance) => [instance.service, instance]));
  }

  /** Has a ledger begin the first stretch, which a primal or a dual waits for, and stop again. */
  async opened() {
    await (await this.start('ledger').ready()).stop('SIGTERM');
    return this;
  }

  async send(commands) {
    const routed = Array.from({ length: this.log.partitions }, () => []);
    for (const command of commands) routed[partitionOf(command.campaign, routed.length)].push(encoded(command));
    await Promise.all(
      routed.map((records, partition) => records.length && this.log.append('commands', partition, records)),
    );
  }

  /** Rows of an audit, or none while it is not made yet. */
  query(sql, path = this.db) {
    let db;
    try {
      db = new Sqlite(path, { readonly: true });
      return db.prepare(sql).all();
    } catch (error) {
      if (!existsSync(path) || /no such table|locked/.test(error.message)) return [];
      throw error;
    } finally {
      db?.close();
    }
  }

  /** Waits for something, but fails as soon as an instance dies unbidden. */
  until(what, look, options) {
    return until(what, () => (this.instances.forEach((instance) => instance.checkAlive()), look()), options);
  }

  closedInAudit(count, path = this.db) {
    const closed = () => this.query("SELECT 1 FROM campaigns WHERE status = 'closed'", path).length === count;
    return this.until(`${count} campaigns to close in the audit`, closed, { everyMs: 250, timeoutMs: 300_000 });
  }

  /** Waits until an audit has every command, and gives how many there are. */
  audited(path = this.db) {
    const sql =
      'SELECT total(sequence) AS count FROM (SELECT max(sequence) AS sequence FROM checkpoints GROUP BY part)';
    const look = async () => {
      let count = 0;
      for (let each = 0; each < this.log.partitions; each++) count += (await this.log.range('commands', each)).end;
      return this.query(sql, path)[0]?.count === count && count;
    };
    return this.until('the audit to have every command', look, { everyMs: 250 });
  }

  async digests(path = this.db) {
    const stdout = await this.succeed(['audit', 'summary', '--db', path, '--json']);
    return Object.fromEntries(JSON.parse(stdout).map(({ campaign, digest }) => [campaign, digest]));
  }

  /** What the same commands give on the embedded log. */
  async embeddedDigests(commands) {
    const out = mkdtempSync(join(this.folder, 'embedded-'));
    const file = new CommandFileWriter(`${out}.avro`, ENGINE);
    for (let at = 0; at < commands.length; at += 5000) file.write(commands.slice(at, at + 5000));
    file.close();
    await this.succeed(['replay', `${out}.avro`, '--out', out]);
    return this.digests(join(out, 'audit.db'));
  }

  /** All that a topic holds now, by partition. */
  async records(topic) {
    const partitions = [];
    for (let partition = 0; partition < this.log.partitions; partition++) {
      const readAll = async (range) => {
        const batches = [];
        for await (const records of recordsIn(this.log, topic, partition, range)) batches.push(records);
        return batches.flat();
      };
      partitions.push(await lookThrough(this.log, topic, partition, readAll));
    }
    return partitions;
  }

  /** Every decision written so far, repeats included. */
  async decisions() {
    return (await this.records('decisions')).flat().map(({ value }) => decisionCodec.decode(value));
  }

  /** What `audit verify` says, from as early as the topics allow. */
  async verdict() {
    return JSON.parse(
      await this.succeed(['audit', 'verify', '--db', this.db, '--brokers', this.brokers, '--earliest', '--json']),
    );
  }

  async stop() {
    await Promise.all([...this.instances.map((instance) => instance.stop()), this.log?.close()]);
  }
}
