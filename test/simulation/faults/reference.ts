/**
 * What one partition should come to: the plain loop of each stretch's engine, from the state that the stretch opened
 * with, over the commands that landed and at the times that they did.
 */
import assert from 'node:assert/strict';
import { LEARNERS, Ledger, Loop, nextDeadline, Primal, type SavedLoop } from '@paceline/engine';
import { commandCodec, decisionCodec, type Envelope, peekCommand, type Posting, VERSIONS } from '@paceline/schemas';
import { booksOf } from '../../support/books.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import type { Engine } from '../../support/engines.ts';
import { CampaignHistory } from './campaign-history.ts';

export class Reference {
  readonly postings = [];
  /** The bytes of each answer, by the offset of its command. */
  readonly answers = new Map<number, Buffer>();
  /** Every campaign that has opened. */
  readonly campaigns = new Map<string, CampaignHistory>();
  stretch = 0;
  private engine: Engine;
  /** Undefined in a stretch that ended before every service had opened it. The record then stands as it is. */
  private loop: Loop | undefined;
  /** These fold the whole record, with no snapshot on the way. */
  private readonly ledger = new Ledger();
  private readonly primal: Primal;

  constructor(private readonly place) {
    this.primal = new Primal(LEARNERS, place);
  }

  begin(stretch: number, engine: Engine, opening: Partial<SavedLoop>): void {
    const { place, postings, primal, ledger } = this;
    Object.assign(this, { stretch, engine });
    for (const campaign of this.campaigns.values()) campaign.learners = undefined;
    if (postings.length > 0) {
      const folded = { primal: primal.save(), ledger: ledger.save() };
      assert.deepEqual(booksOf(opening), booksOf(folded), 'a stretch opened with other books than the entries give');
    }
    const saved = postings.length > 0 ? structuredClone(opening) : undefined;
    this.loop = saved && !saved.dual ? undefined : new Loop({ place, learners: engine.learners, saved });
  }

  feed(value: Buffer, timestamp: number, { event: recorded, offset }: Envelope<Posting>): Posting {
    this.ledger.follow(recorded);
    this.primal.follow(recorded);
    const { posting, answer } = this.loop?.feed(value, timestamp) ?? {
      posting: recorded,
      answer: this.ledger.answerTo(recorded),
    };
    const { campaign, entries } = posting;
    this.postings.push(posting);
    if (answer) this.answers.set(offset, decisionCodec.encode({ ...answer, offset }, versionOf(value)));
    if (entries[0]?.type === 'CampaignOpened')
      this.campaigns.set(
        campaign,
        new CampaignHistory(this.loop && this.engine.learners, this.ledger.campaigns.get(campaign)),
      );
    if (peekCommand(value).type !== 'checkpoint')
      this.campaigns.get(campaign)?.add(commandCodec.decode(value), timestamp, posting);
    return posting;
  }

  digests() {
    return digestsOf(envelopesOf(this.postings));
  }

  nextDeadline(): number {
    const timed = [...this.ledger.campaigns.values()].filter(({ books }) => books.settings.clock === 'broker');
    return Math.min(...timed.map(nextDeadline));
  }

  /** The campaigns on the broker's clock that have a hold to time out, remember a request, or should have retired. */
  awaitingTicks(): string[] {
    return [...this.ledger.campaigns.values()]
      .filter(({ books }) => books.settings.clock === 'broker')
      .filter(
        ({ books, rounds }) =>
          rounds.openHolds > 0 || rounds.knowsIds || Date.now() - (books.closedAt ?? NaN) > 91 * 86_400_000,
      )
      .map(({ books }) => books.settings.id);
  }
}

function versionOf(value: Buffer) {
  return VERSIONS.find((version) => value.indexOf(commandCodec.headers.of(version)) === 0) ?? 1;
}
