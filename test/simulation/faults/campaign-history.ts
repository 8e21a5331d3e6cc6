/** One campaign of the reference, from its opening on. It checks what a bug in the steps themselves would break. */
import assert from 'node:assert/strict';
import { formatUnits } from '@paceline/campaign';
import { Loop } from '@paceline/engine';
import type { Learners } from '@paceline/learners';
import { type Command, commandCodec, type Posting } from '@paceline/schemas';
import { digestsOf, envelopesOf } from '../../support/digests.ts';

interface Step {
  command: Command;
  timestamp: number;
  posting: Posting;
}

const digestOf = (postings: Posting[]) => Object.values(digestsOf(envelopesOf(postings)))[0];

/** Any other open, request or sync has an entry, if only of its rejection. */
const isRepeat = ({ command, posting }: Step) =>
  ['open', 'request', 'lease'].includes(command.type) && posting.entries.length === 0;

export class CampaignHistory {
  private readonly steps: Step[] = [];

  constructor(
    /** Those of the one engine that has decided all of it, if there is one. */
    public learners: Learners | undefined,
    private readonly inLedger,
  ) {}

  add(command: Command, timestamp: number, posting: Posting): void {
    this.steps.push({ command, timestamp, posting });
  }

  digest(): string {
    return digestOf(this.steps.map(({ posting }) => posting));
  }

  /** By resource, as a summary states them. */
  balances(): string[][] {
    const { settings, accounts } = this.inLedger.books;
    return settings.resources.map(({ decimals }, index) =>
      ['budget', 'spent', 'held', 'overrun'].map((figure) => formatUnits(accounts[index][figure], decimals)),
    );
  }

  /** What each key has used in its present window, as [window, key, spent, held]. */
  keys(): unknown[][] {
    const windows = [...(this.inLedger.caps?.windows.values() ?? [])];
    return windows.flatMap(({ window, accounts }) => [...accounts].map(([key, account]) => [window, key, ...account]));
  }

  /** Its digest owes nothing to retries or to its neighbours. */
  checkAlone(): void {
    if (!this.learners) return;
    const digest = this.digest();
    if (this.digestAlone(this.steps.filter((step) => !isRepeat(step))) === digest) return;
    assert.equal(this.digestAlone(this.steps), digest, 'a neighbour changed a digest');
    assert.fail('a repeated command changed a digest');
  }

  /** On a partition of its own. */
  private digestAlone(steps: Step[]): string {
    const loop = new Loop({ learners: this.learners });
    return digestOf(steps.map(({ command, timestamp }) => loop.feed(commandCodec.encode(command), timestamp).posting));
  }
}
