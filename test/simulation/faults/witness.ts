/** Follows what lands on one partition, as clients and readers would see it, and holds that against the reference. */
import assert from 'node:assert/strict';
import { MAX_RECORD_BYTES, Receiver } from '@paceline/runtime';
import { decisionCodec, postingFrames, priceFrames, proposalFrames, snapshotCodec } from '@paceline/schemas';
import { digestsOf } from '../../support/digests.ts';
import type { Landed } from './broker.ts';
import type { Counts } from './counts.ts';
import { isVersion2, Reference } from './reference.ts';

const FRAMES = { proposals: proposalFrames, entries: postingFrames, prices: priceFrames };

export class Witness {
  readonly reference: Reference;
  private readonly entries: Receiver<unknown>;
  private readonly envelopes = [];
  private readonly answered = new Set<number>();
  /** By topic, how many commands the furthest snapshot that has landed in full covers. */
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

  see({ topic, value, timestamp }: Landed, byClient: boolean): void {
    assert.ok(value.length <= MAX_RECORD_BYTES, `a record of ${topic} is too large for a broker`);
    if (topic === 'commands') this.seeCommand(value, timestamp, byClient);
    else if (topic in FRAMES) this.seeFrame(topic, value);
    else if (topic === 'decisions') this.seeDecision(value);
    else if (topic === 'checkpoints') this.seePart(snapshotCodec.decode(value));
    else this.seeChunk(topic, snapshotCodec.decode(value));
  }

  savedBy(service: string): number {
    return this.saved.get(`${service}-snapshots`) ?? 0;
  }

  /** The upgrade is on the log, and the service has no snapshot that covers it. */
  isUpgrading(service: string): boolean {
    return this.reference.upgradedAt < Infinity && this.savedBy(service) <= this.reference.upgradedAt;
  }

  owesPart(service: string): boolean {
    return this.checkpoint.sequence > 0 && !this.checkpoint.stored.has(service);
  }

  /** For when nothing is left that could move. */
  checkCaughtUp(): void {
    const { postings, answers } = this.reference;
    assert.equal(this.envelopes.length, postings.length, 'the ring hung before the last command');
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
    const { reference } = this;
    assert.deepEqual(digestsOf(this.envelopes), reference.digests(), "the digests differ from the plain loop's");
    for (const campaign of reference.campaigns.values()) campaign.checkAlone();
  }

  private seeCommand(value: Buffer, timestamp: number, byClient: boolean): void {
    const { counts, reference } = this;
    const offset = reference.postings.length;
    const { campaign, entries } = reference.feed(value, timestamp);
    const { upgradedAt } = reference;
    const rules = reference.campaigns.get(campaign)?.rules;
    if (entries[0]?.type === 'CheckpointReached') {
      this.checkpoint = { sequence: offset + 1, stored: new Set() };
      return void counts.checkpoints++;
    }
    counts[byClient ? 'commands' : 'ticks from the ledger']++;
    if (offset === upgradedAt && reference.campaigns.size > 0) counts['upgrades in mid-run']++;
    if (offset > upgradedAt && rules === 1) counts['commands for rules 1 after an upgrade']++;
    if (offset !== upgradedAt && isVersion2(value))
      counts[`version 2 commands ${offset < upgradedAt ? 'before' : 'after'} an upgrade`]++;
    for (const { type, settings, reason, earlier } of entries) {
      if (type === 'PeriodBegan') counts[byClient ? 'periods begun' : 'periods begun by those ticks']++;
      if (type === 'WindowBegan') counts['windows begun']++;
      if (reason === 'cap') counts['refusals by a cap']++;
      if (earlier) counts['outcomes for an earlier period']++;
      if (type === 'CampaignOpened') counts[`campaigns under rules ${rules}`]++;
      if (type === 'CampaignOpened' && settings.clock === 'broker') counts["campaigns on the broker's clock"]++;
      if (type === 'HoldsExpired' && !byClient) counts['timeouts fired by those ticks']++;
    }
  }

  private seeFrame(topic: string, value: Buffer): void {
    const { version, envelopes } = FRAMES[topic].decode(value);
    const skipping = envelopes.find(({ offset, sequence }) => offset !== sequence);
    if (skipping) assert.fail(`command ${skipping.sequence} has no envelope in ${topic}`);
    const misplaced = envelopes.some(({ offset }) => this.reference.versionAt(offset) !== version);
    assert.ok(!misplaced, `a version ${version} frame of ${topic} is on the wrong side of the upgrade`);
    if (topic === 'entries') this.envelopes.push(...this.entries.accept([{ offset: 0, timestamp: null, value }]));
  }

  private seeDecision(value: Buffer): void {
    const { offset } = decisionCodec.decode(value);
    const expected = this.reference.answers.get(offset);
    assert.ok(offset < this.envelopes.length, 'a decision went out before its entry');
    const [asked, given] = [expected ?? value, value].map((bytes) => decisionCodec.headers.versionOf(bytes));
    assert.equal(given, asked, `a client that asked in version ${asked} was answered in version ${given}`);
    assert.ok(expected?.equals(value), 'a client saw a decision that the plain loop never made');
    this.answered.add(offset);
  }

  private seePart({ id, sequence, index, count }): void {
    const isAtOne = this.reference.postings[sequence - 1].entries[0]?.type === 'CheckpointReached';
    assert.ok(isAtOne, 'a part was stored where there is no checkpoint');
    if (sequence === this.checkpoint.sequence && index === count - 1) this.checkpoint.stored.add(id.split(' ')[0]);
  }

  /** Chunks land in order, so the last completes its snapshot. */
  private seeChunk(topic: string, { format, sequence: rank, index, count }): void {
    const sequence = rank - (format - 1) * 2 ** 44;
    assert.equal(
      format,
      this.reference.versionAt(sequence - 1),
      `a format ${format} snapshot is on the wrong side of the upgrade`,
    );
    if (index === count - 1) this.saved.set(topic, Math.max(sequence, this.saved.get(topic) ?? 0));
  }
}
