/** Plays a run through a build's three steps, and sums up all that they wrote. */
import { createHash } from 'node:crypto';
import { type Answer, encode, type Run } from './inputs/commands.ts';

/** What one command made the steps write. */
export interface Written {
  /** The posting's own bytes, or null if it has no entries. */
  posting: Uint8Array | null;
  answer: Answer | null;
  /** The record on the decisions topic. */
  decision: Uint8Array | null;
  /** The checksum of each chain so far. */
  checksums: { proposals: number; entries: number; prices: number };
}

/** Starts the steps of an empty partition, and gives the function that takes each record round the ring. */
export type Steps = (place: {
  partition: number;
  partitions: number;
}) => (record: { offset: number; timestamp: number | null; value: Buffer }) => Written;

export interface Summary {
  commands: number;
  /** How many answers gave each reason or rejection code. */
  answers: Record<string, number>;
  /** SHA-256 of the postings that have entries. For a run of one campaign, that is its digest in the audit. */
  digest: string;
  /** SHA-256 of the decisions' records. */
  decisions: string;
  checksums: Written['checksums'];
}

export interface Result {
  summary: Summary;
  /** A line for each labelled command, with the words of its answer. */
  wording: string[];
}

function lineOf(label: string, answer: Answer | null): string {
  const short = label.replace(/(.)\1{19,}/g, (run, letter) => `${letter}×${run.length}`).slice(0, 160);
  const words = answer?.code ? `${answer.code}: ${answer.detail}` : (answer?.reason ?? 'no answer');
  return `${short} → ${words}`;
}

export function play({ script, partitions = 1 }: Run, steps: Steps): Result {
  const feed = steps({ partition: 0, partitions });
  const [digest, decisions] = [createHash('sha256'), createHash('sha256')];
  const answers: Record<string, number> = {};
  const wording: string[] = [];
  const records = script();
  let offset = 0;
  let written!: Written;
  for (let next = records.next(); !next.done; next = records.next(written.answer)) {
    const { command, appendedAt = null, label } = next.value;
    written = feed({ offset: offset++, timestamp: appendedAt, value: 'type' in command ? encode(command) : command });
    if (written.posting) digest.update(written.posting);
    if (written.decision) decisions.update(written.decision);
    const reason = written.answer?.code ?? written.answer?.reason;
    if (reason) answers[reason] = (answers[reason] ?? 0) + 1;
    if (label !== undefined) wording.push(lineOf(label, written.answer));
  }
  const hashes = { digest: digest.digest('hex'), decisions: decisions.digest('hex') };
  return { summary: { commands: offset, answers, ...hashes, checksums: written.checksums }, wording };
}
