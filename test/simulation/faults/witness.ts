/** Follows what lands on one partition, as clients and readers would see it, and holds that against the reference. */
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAX_RECORD_BYTES, Receiver } from '@paceline/runtime';
import {
  type Decision,
  decisionCodec,
  peekCommand,
  postingFrames,
  priceFrames,
  proposalFrames,
  snapshotCodec,
} from '@paceline/schemas';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { Bookkeeper } from '../../../services/verifier/src/books/bookkeeper.ts';
import { digestsOf } from '../../support/digests.ts';
import { ENGINES } from '../../support/engines.ts';
import type { Landed } from './broker.ts';
import { countEntries, type Counts } from './counts.ts';
import { Openings } from './openings.ts';
import { Reference } from './reference.ts';

export const FRAMES = { proposals: proposalFrames, entries: postingFrames, prices: priceFrames };

export class Witness {
  readonly reference: Reference;
  private readonly entries: Receiver<unknown>;
  private readonly commands: { value: Buffer; timestamp: number; byClient: boolean }[] = [];
  /** Those that are on record. */
  private readonly envelopes = [];
  private readonly openings = new Openings();
  private readonly bookkeeper = new Bookkeeper();
  /** Decisions that the reference has yet to reach. */
  private unchecked: Buffer[] = [];
  private readonly answered = new Set<number>();
  /** By topic and stretch, how many commands the furthest snapshot that has landed in full covers. */
  private readonly saved = new Map<string, number>();

  /** How many commands there are up to the last checkpoint's, and the services whose part of it has landed. */
  private checkpoint = { sequence: 0, stored: new Set<string>() };

  constructor(
    place,
    private readonly counts: Counts,
  ) {
    this.reference = new Reference(place);
    this.entries = new Receiver(postingFrames, `entries partition ${place.partition}`);
  }

  get stretch(): number {
    return this.entries.cursor.stretch;
  }

  see({ topic, value, timestamp }: Landed, byClient: boolean): void {
    assert.ok(value.length <= MAX_RECORD_BYTES, `a record of ${topic} is too large for a broker`);
    if (topic === 'commands') this.seeCommand(value, timestamp, byClient);
    else if (topic in FRAMES) this.seeFrame(topic, value);
    else if (topic === 'decisions') this.seeDecision(value);
    else if (topic === 'checkpoints') this.seePart(snapshotCodec.decode(value));
    else this.seeChunk(topic, snapshotCodec.decode(value));
    this.advance();
  }

  /** Undefined until it has landed. */
  answerAt(offset: number): Decision | undefined {
    return this.answered.has(offset) ? decisionCodec.decode(this.reference.answers.get(offset)) : undefined;
  }

  /** In the present stretch. */
  savedBy(service: string): number {
    return this.saved.get(`${service}-snapshots ${this.stretch}`) ?? 0;
  }

  /** A stretch has begun on books that are not empty, and the service has not stored what it begins it with. */
  isOpening(service: string): boolean {
    return this.stretch > 1 && this.envelopes.length > 0 && this.savedBy(service) === 0;
  }

  owesPart(service: string): boolean {
    return this.checkpoint.sequence > 0 && !this.checkpoint.stored.has(service);
  }

  /** For when nothing is left that could move. */
  checkCaughtUp(): void {
    const { postings, answers } = this.reference;
    assert.equal(postings.length, this.commands.length, 'the ring hung before the last command');
    assert.equal(this.answered.size, answers.size, 'a client never got its answer');
  }

  /** For when nothing has happened for longer than any timer. */
  checkAtRest(): void {
    const { reference } = this;
    assert.deepEqual(reference.awaitingTicks(), [], 'a deadline passed in silence, and no tick came');
    for (const service of ['primal', 'ledger', 'dual']) {
      assert.equal(this.savedBy(service), reference.postings.length, `the ${service} rests on an old snapshot`);
    }
  }

  checkDigests(): void {
    const { reference, commands, bookkeeper } = this;
    assert.deepEqual(digestsOf(this.envelopes), reference.digests(), "the digests differ from the plain loop's");
    for (const campaign of reference.campaigns.values()) campaign.checkAlone();
    this.envelopes.forEach(({ event }, at) => bookkeeper.check(commands[at].value, commands[at].timestamp, event));
  }

  /** The record goes into an audit of its own, since the service's may begin at a checkpoint. */
  withAudit(check: (path: string) => void): void {
    const folder = mkdtempSync(join(tmpdir(), 'paceline-test-'));
    try {
      const [path, { envelopes }] = [join(folder, 'audit.db'), this];
      const projection = new Projection(path, 1, () => undefined);
      projection.apply(0, envelopes, () => this.entries.cursor);
      projection.close();
      check(path);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  /** The reference needs the dual's part of an opening, which may land after the stretch's first entries. */
  private advance(): void {
    const { reference, envelopes, counts } = this;
    for (let next; (next = envelopes[reference.postings.length]);) {
      const { stretch, sequence } = next;
      if (stretch !== reference.stretch) {
        const opening = this.openings.of(stretch);
        if (sequence > 0 && !opening.dual && stretch === envelopes.at(-1).stretch && stretch === this.stretch) break;
        const engine = ENGINES.find((each) => each.engine === this.entries.engines.get(stretch));
        if (sequence > 0) counts['engines that took over books']++;
        reference.begin(stretch, engine, opening);
      }
      const { value, timestamp, byClient } = this.commands[sequence];
      countEntries(counts, reference.feed(value, timestamp, next).entries, byClient);
    }
    this.unchecked = this.unchecked.filter((value) => !this.checkDecision(value));
  }

  private seeCommand(value: Buffer, timestamp: number, byClient: boolean): void {
    const sequence = this.commands.push({ value, timestamp, byClient });
    if (peekCommand(value).type !== 'checkpoint')
      return void this.counts[byClient ? 'commands' : 'ticks from the ledger']++;
    this.checkpoint = { sequence, stored: new Set() };
    this.counts.checkpoints++;
  }

  private seeFrame(topic: string, value: Buffer): void {
    const { stretch, envelopes } = FRAMES[topic].decode(value);
    const skipping = topic !== 'prices' && envelopes.find(({ offset, sequence }) => offset !== sequence);
    if (skipping) assert.fail(`command ${skipping.sequence} has no envelope in ${topic}`);
    if (stretch < this.stretch && envelopes.length > 0) this.counts[`${topic} written after their stretch had ended`]++;
    if (topic === 'entries') this.envelopes.push(...this.entries.accept({ offset: 0, timestamp: null, value }));
  }

  private seeDecision(value: Buffer): void {
    assert.ok(decisionCodec.decode(value).offset < this.envelopes.length, 'a decision went out before its entry');
    this.unchecked.push(value);
  }

  /** False if the reference is not that far. */
  private checkDecision(value: Buffer): boolean {
    const { offset } = decisionCodec.decode(value);
    if (offset >= this.reference.postings.length) return false;
    const expected = this.reference.answers.get(offset);
    const [asked, given] = [expected ?? value, value].map((bytes) => decisionCodec.headers.versionOf(bytes));
    assert.equal(given, asked, `a client that asked in version ${asked} was answered in version ${given}`);
    assert.ok(expected?.equals(value), 'a client saw a decision that the plain loop never made');
    this.answered.add(offset);
    return true;
  }

  private seePart(chunk): void {
    const { id, sequence, index, count } = chunk;
    if (id.startsWith('cut ')) return;
    if (id.includes(' opening ')) {
      // A service with no snapshot goes on from its part of the opening.
      const words = id.split(' ');
      this.seeChunk(`${words[0]}-snapshots`, { ...chunk, id: `@@${words.at(-1)}` });
      return this.openings.add(chunk);
    }
    const isAtOne = peekCommand(this.commands[sequence - 1].value).type === 'checkpoint';
    assert.ok(isAtOne, 'a part was stored where there is no checkpoint');
    if (sequence === this.checkpoint.sequence && index === count - 1) this.checkpoint.stored.add(id.split(' ')[0]);
  }

  /** Chunks land in order, so the last completes its snapshot. */
  private seeChunk(topic: string, { id, sequence, index, count }): void {
    const key = `${topic} ${id.split('@')[2]}`;
    if (index === count - 1) this.saved.set(key, Math.max(sequence, this.saved.get(key) ?? 0));
  }
}
