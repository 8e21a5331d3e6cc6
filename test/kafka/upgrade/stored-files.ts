/** The files that a stopped deployment of release 0.1.0 left, and what that release did next. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { LogRecord } from '@paceline/runtime';

const FOLDER = join(import.meta.dirname, '../../compatibility/golden/v1-deployment');
export const PARTITIONS = 2;

/** By topic, and then by partition. */
export type Topics = Record<string, LogRecord[][]>;

export interface Sequel {
  /** Records for `commands`, by partition. */
  beforeUpgrade: Buffer[][];
  afterUpgrade: Buffer[][];
  /** The release's, once it had stepped all that comes before the upgrade. */
  snapshots: Topics;
  /** The campaigns that open after the upgrade and name no rules. Nothing of them is pinned. */
  newCampaigns: string[];
  /** The release's at the end, by partition, each once. */
  decisions: Buffer[][];
  digests: Record<string, string>;
}

export interface Stored {
  topics: Topics;
  audit: Buffer;
  sequel: Sequel;
}

function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, each) {
    return Buffer.isBuffer(this[key]) ? { base64: this[key].toString('base64') } : each;
  });
}

function fromJson(bytes: Buffer) {
  return JSON.parse(`${bytes}`, (_, each) => (each?.base64 === undefined ? each : Buffer.from(each.base64, 'base64')));
}

export function refuseIfStored(): void {
  if (!existsSync(FOLDER)) return;
  console.error(`${FOLDER} exists. If a test differs from it, fix the code.`);
  process.exit(2);
}

export function writeStored({ topics, audit, sequel }: Stored): void {
  mkdirSync(FOLDER);
  const files = { 'topics.json.gz': toJson(topics), 'audit.db.gz': audit, 'sequel.json.gz': toJson(sequel) };
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(FOLDER, name), gzipSync(content, { level: 9 }));
}

export function readStored(): Stored {
  const read = (name: string) => gunzipSync(readFileSync(join(FOLDER, name)));
  return {
    topics: fromJson(read('topics.json.gz')),
    audit: read('audit.db.gz'),
    sequel: fromJson(read('sequel.json.gz')),
  };
}
