/** Programs that ask for decisions through a client, one for each campaign, and note all that goes wrong. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CampaignSettings, Client, Decision } from '@paceline/host';
import { type Random, randomFrom } from '../../support/random.ts';
import type { Deployment } from '../deployment.ts';

export type Kind = Pick<CampaignSettings, 'feedback' | 'preset' | 'clock'>;

const FEEDBACKS = ['upfront', 'full', 'bandit', 'auction'] as const;
const PRESETS = ['adaptive', 'paper', 'asap'] as const;
const PAUSE_MS = 100;

/** Every feedback with every preset. Each feedback and each preset is on both clocks. */
export const KINDS: Kind[] = PRESETS.flatMap((preset, row) =>
  FEEDBACKS.map((feedback, column) => ({ feedback, preset, clock: (row + column) % 2 ? 'event' : 'broker' })),
);

function settingsOf(id: string, kind: Kind): CampaignSettings {
  return {
    id,
    ...kind,
    maxReward: 1,
    resources: { usd: { budget: 1500, maxCost: 1, decimals: 2 } },
    ...(kind.feedback === 'auction' ? {} : { actions: ['a', 'b', 'c'] }),
    horizon: { rounds: 10_000 },
    outcomeTimeout: '5s',
  };
}

export class Callers {
  /** Every decision that a caller was given. */
  readonly decisions: Decision[] = [];
  /** Failed calls and the process's warnings. */
  readonly troubles: string[] = [];
  private readonly rounds = new Map<string, number>();
  private readonly loops: Promise<void>[] = [];
  private stopping = false;

  constructor(private readonly deployment: Deployment) {
    process.on('warning', ({ message }) => this.troubles.push(`warning: ${message}`));
  }

  /** Opens a campaign of each kind, and lets all make progress. */
  async open(client: Client, name: string, kinds: Kind[]): Promise<void> {
    for (const kind of kinds) {
      const settings = settingsOf([name, ...Object.values(kind)].join('-'), kind);
      await client.open(settings, { time: Date.now() });
      this.rounds.set(settings.id, 0);
      this.loops.push(this.keepCalling(client, settings));
    }
    await this.progress();
  }

  /** Resolves once every campaign has had some more rounds, which takes all three services on every partition. */
  async progress(): Promise<void> {
    const before = new Map(this.rounds);
    await this.deployment.until('every campaign to go on', () => {
      assert.deepEqual(this.troubles, []);
      return [...before].every(([id, round]) => this.rounds.get(id)! >= round + 20);
    });
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await Promise.all(this.loops);
  }

  private async keepCalling(client: Client, settings: CampaignSettings): Promise<void> {
    const random = randomFrom(1, settings.id);
    while (!this.stopping) {
      await this.round(client, settings, random).catch((error: Error) =>
        this.troubles.push(`${settings.id}: ${error}`),
      );
      await sleep(PAUSE_MS);
    }
    await client.close(settings.id, { time: Date.now() + 60_000 });
  }

  private async round(client: Client, { id: campaign, feedback }: CampaignSettings, random: Random): Promise<void> {
    const cost = () => ({ usd: (random.below(100) / 100).toFixed(2) });
    const options = ['a', 'b', 'c'].map((action) => ({ action, reward: random.next(), cost: cost() }));
    const request = { upfront: { options }, auction: { reward: random.next() }, full: {}, bandit: {} }[feedback];
    const decision = await client.decide(campaign, { ...request, time: Date.now() });
    this.decisions.push(decision);
    this.rounds.set(campaign, decision.round);

    if (random.chance(0.01)) await client.adjust(campaign, cost(), { time: Date.now() });
    if (random.chance(0.005)) {
      await client.revise(campaign, { resources: { usd: { budget: 1500 + random.below(500) } } }, { time: Date.now() });
    }
    // Some holds are left to time out, so that the ledger's ticks are among the commands.
    if (feedback === 'upfront' || decision.action === 'void' || random.chance(0.1)) return;
    const paid = random.chance(0.5) ? { cost: { usd: decision.bid! } } : { won: false };
    const outcome = { full: { options }, bandit: { cost: cost(), reward: random.next() }, auction: paid }[feedback];
    await client.report(campaign, { id: decision.id, ...outcome, time: Date.now() });
  }
}
