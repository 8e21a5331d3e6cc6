/** The primal's step for one partition: a command in, a proposal out. Pure, and strictly in order. */
import { LIMITS } from '@paceline/campaign';
import { partitionOf } from '@paceline/hashing';
import type { Learners } from '@paceline/learners';
import type { Command, PriceUpdate, Proposal, Version } from '@paceline/schemas';
import { cutName } from '../names.ts';
import { Refusal } from '../refusal.ts';
import { rulesOf } from '../versions.ts';
import { type Body, type Facts, PrimalCampaign, repeated, type SavedCampaign } from './campaign.ts';
import { checkTime } from './clock.ts';
import type { Arrival } from './decode.ts';
import { fingerprintOf, readOpening } from './documents.ts';
import { checkFields, checkForPartition } from './fields.ts';

/** All that is left of a retired campaign: enough that a retried open gets no fresh budget, and its digest goes on. */
type Tombstone = [openId: string, fingerprint: string, rules: number];

/** Which partition this is, of how many. */
export interface Place {
  partition: number;
  partitions: number;
}

export interface SavedPrimal {
  version: Version;
  proposed: number;
  absorbed: number;
  campaigns: SavedCampaign[];
  tombstones: Map<string, Tombstone>;
}

function rejected({ type, id, cost }: Command, { code, detail }: Refusal, rules: number): Body {
  const cut = (text: string): string => text.slice(0, LIMITS.noteLength);
  const amounts = cost && JSON.stringify(cost);
  return {
    type: 'CommandRejected',
    id: cutName(id),
    command: type,
    code,
    detail: cut(detail) + (amounts ? cut(`; its cost was ${amounts}`) : ''),
    cost: amounts && rulesOf(rules).recordsRejectedCost ? cut(amounts) : null,
  };
}

export class Primal {
  /** Every partition begins at version 1, and only an upgrade in its own commands moves it on. */
  version: Version;
  /** How many commands have been proposed, and how many of the dual's updates absorbed. */
  proposed: number;
  absorbed: number;
  readonly campaigns = new Map<string, PrimalCampaign>();
  private readonly tombstones: Map<string, Tombstone>;

  constructor(
    private readonly learners: Learners,
    private readonly place: Place,
    saved?: SavedPrimal,
  ) {
    this.version = saved?.version ?? 1;
    this.proposed = saved?.proposed ?? 0;
    this.absorbed = saved?.absorbed ?? 0;
    this.tombstones = saved?.tombstones ?? new Map();
    for (const each of saved?.campaigns ?? [])
      this.campaigns.set(each.facts.settings.id, new PrimalCampaign(learners, each));
  }

  /** Takes the dual's next update, which must be for a command already proposed. */
  absorb(update: PriceUpdate): void {
    if (update.campaign !== '') this.campaigns.get(update.campaign)?.lag.receive(this.absorbed, update);
    this.absorbed++;
  }

  /** Null, with nothing changed, if the command is a request whose prices have not been absorbed yet. */
  step(arrival: Arrival): Proposal | null {
    const { command } = arrival;
    const campaign = this.campaigns.get(command.campaign);
    if (command.type === 'request' && campaign && campaign.lag.needed() >= this.absorbed) return null;
    const proposal: Proposal = {
      campaign: command.campaign,
      time: null,
      forgetThrough: 0,
      body: undefined as never,
      rules: campaign?.facts.settings.rules ?? this.tombstones.get(command.campaign)?.[2] ?? this.version,
      asked: arrival.version,
      windows: null,
      period: null,
    };
    const body = this.propose(arrival, campaign, proposal);
    if (body instanceof Refusal) {
      proposal.campaign = cutName(command.campaign);
      proposal.time = null;
    }
    proposal.body = body instanceof Refusal ? rejected(command, body, proposal.rules) : body;
    proposal.forgetThrough = campaign?.requests.forgottenThrough ?? 0;
    this.proposed++;
    return proposal;
  }

  save(): SavedPrimal {
    const { version, proposed, absorbed, tombstones } = this;
    return {
      version,
      proposed,
      absorbed,
      tombstones,
      campaigns: Array.from(this.campaigns.values(), (each) => each.save()),
    };
  }

  private propose(arrival: Arrival, campaign: PrimalCampaign | undefined, proposal: Proposal): Body | Refusal {
    const { command, timestamp } = arrival;
    if (arrival.oversized) return new Refusal('too-large', `a command may have ${LIMITS.commandBytes} bytes at most`);
    if (command.type === 'malformed') return new Refusal('malformed', command.note ?? 'the command could not be read');
    if (command.type === 'upgrade') return checkForPartition(command) ?? this.upgrade(arrival, proposal);
    if (command.type === 'checkpoint') {
      proposal.time = timestamp;
      return checkForPartition(command) ?? { type: 'CheckpointAsked' };
    }
    if (!campaign) return this.proposeUnknown(arrival, proposal);
    proposal.time = campaign.facts.settings.clock === 'event' ? command.time : timestamp;
    const body = campaign.step(command, proposal, this.proposed);
    if (!(body instanceof Refusal) && body.type === 'TimePassed' && body.retire) {
      this.campaigns.delete(command.campaign);
      this.tombstones.set(command.campaign, [...campaign.facts.changes.entries().next().value!, proposal.rules]);
    }
    return body;
  }

  /** An upgrade is to the version that it is written in. A second one changes nothing. */
  private upgrade({ command, version }: Arrival, proposal: Proposal): Body {
    if (version > this.version) proposal.rules = this.version = version;
    return { type: 'PartitionUpgraded', id: command.id };
  }

  private proposeUnknown(arrival: Arrival, proposal: Proposal): Body | Refusal {
    const { command } = arrival;
    const { partition, partitions } = this.place;
    const home = partitionOf(command.campaign, partitions);
    if (home !== partition) {
      const remedy = "key it by campaign with Java's partitioner (partitioner=murmur2_random in librdkafka)";
      return new Refusal('wrong-partition', `it came on partition ${partition}, not ${home}; ${remedy}`);
    }
    // A tick asks nothing of a campaign, and the ledger's own may still be on their way when one retires.
    if (command.type === 'tick')
      return checkFields(command, null) ?? { type: 'TimePassed', id: command.id, retire: false };
    const tombstone = this.tombstones.get(command.campaign);
    if (tombstone) {
      const isRetry = command.id === tombstone[0] && fingerprintOf(command, null) === tombstone[1];
      return isRetry
        ? repeated(command)
        : new Refusal('campaign-closed', 'the campaign is closed, and its id cannot be used again');
    }
    if (command.type === 'open') return this.open(arrival, proposal);
    return new Refusal('unknown-campaign', 'no campaign with this id is open; send its open command first');
  }

  private open({ command, timestamp }: Arrival, proposal: Proposal): Body | Refusal {
    const fingerprint = checkFields(command, null) ?? fingerprintOf(command, null);
    if (fingerprint instanceof Refusal) return fingerprint;
    const resolved = readOpening(command, this.version);
    if (resolved instanceof Refusal) return resolved;
    const { settings } = resolved;
    const clock = (proposal.time = settings.clock === 'event' ? command.time : timestamp);
    const refusal = checkTime(settings, null, clock);
    if (refusal) return refusal;
    const changes = new Map([[command.id, fingerprint]]);
    const facts: Facts = {
      ...resolved,
      clock,
      latest: clock,
      closed: false,
      closedAt: null,
      revisions: 0,
      changes,
      prices: [],
    };
    const campaign = new PrimalCampaign(this.learners, { facts });
    campaign.lag.lastMover = this.proposed;
    this.campaigns.set(settings.id, campaign);
    proposal.rules = settings.rules;
    return {
      type: 'CampaignOpened',
      id: command.id,
      settings,
      document: command.settings!,
      actor: command.actor,
      note: command.note,
    };
  }
}
