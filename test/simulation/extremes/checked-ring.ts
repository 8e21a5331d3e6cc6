/** The three steps, with a check of everything that they would publish. */
import assert from 'node:assert/strict';
import { serialize } from 'node:v8';
import { decodeCommand, Loop } from '@paceline/engine';
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import {
  type Choice,
  type Command,
  commandCodec,
  type Decision,
  decisionCodec,
  type FrameCodec,
  postingFrames,
  priceFrames,
  proposalFrames,
} from '@paceline/schemas';

const ROUNDING = 1e-9;

function checkPrices(what: string, prices: readonly number[]): void {
  for (const price of prices) if (!(price >= 0 && price < Infinity)) assert.fail(`${what} has a price of ${price}`);
}

function checkProbability(what: string, share: number): void {
  if (!(share >= 0 && share <= 1 + ROUNDING)) assert.fail(`${what} has a probability of ${share}`);
}

function checkChoice({ prices, candidates, voidProbability }: Choice): void {
  const mixture = [voidProbability, ...candidates.map(({ probability }) => probability)];
  checkPrices('a proposal', prices);
  for (const share of mixture) checkProbability('a proposal', share);
  const total = mixture.reduce((sum, share) => sum + share);
  assert.ok(Math.abs(total - 1) <= ROUNDING, `a proposal's probabilities add up to ${total}`);
}

export class CheckedRing {
  largestRecord = 0;
  private readonly loop = new Loop();

  /** What a snapshot of each service would take. */
  get savedBytes(): Record<'primal' | 'ledger' | 'dual', number> {
    const bytesOf = (step: { save(): unknown }): number => serialize(step.save()).length;
    return { primal: bytesOf(this.loop.primal), ledger: bytesOf(this.loop.ledger), dual: bytesOf(this.loop.dual) };
  }

  send(command: Command): Decision | null {
    const { primal, ledger, dual } = this.loop;
    const value = commandCodec.encode(command);
    const proposal = primal.step(decodeCommand({ timestamp: command.time, value }))!;
    this.checkFrame('a proposal', proposalFrames, proposal);
    if (proposal.body?.type === 'RoundProposed') checkChoice(proposal.body.choice);

    const posting = ledger.step(proposal);
    const answer = ledger.answerTo(posting);
    this.checkFrame('a posting', postingFrames, posting);
    for (const entry of posting.entries)
      if (entry.type === 'RoundDecided') checkProbability('an entry', entry.probability);
    if (answer) {
      this.checkSize('a decision', Buffer.byteLength(answer.campaign) + decisionCodec.encode(answer).length);
      checkProbability('a decision', answer.probability);
    }

    const update = dual.step(posting);
    this.checkFrame('an update', priceFrames, update);
    checkPrices('an update', update.prices);
    for (const { prices, probability } of update.lessons) {
      checkPrices('a lesson', prices);
      checkProbability('a lesson', probability);
    }
    primal.absorb(update);
    return answer;
  }

  private checkFrame<Event>(what: string, frames: FrameCodec<Event>, event: Event): void {
    const [{ value }] = frames.write(1, { sequence: 0, checksum: 0 }, [{ offset: 0, asked: 2, event }]);
    this.checkSize(what, value.length);
  }

  private checkSize(what: string, bytes: number): void {
    assert.ok(bytes <= MAX_RECORD_BYTES, `${what} takes ${bytes} bytes`);
    this.largestRecord = Math.max(this.largestRecord, bytes);
  }
}
