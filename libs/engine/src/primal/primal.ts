/** The primal for one partition: a command in, a proposal out. Pure, and strictly in order. */
import { mostBytesOf } from '@paceline/campaign';
import { partitionOf } from '@paceline/hashing';
import type { Learners } from '@paceline/learners';
import type {
  CampaignOpened,
  Command,
  Note,
  Posting,
  PriceUpdate,
  Proposal,
  Receipt,
  Settings,
} from '@paceline/schemas';
import { FORGETS_NONE } from '../memory.ts';
import { cutName } from '../names.ts';
import { Refusal } from '../refusal.ts';
import { openingBooks } from './books.ts';
import { idleProposal, PrimalCampaign, type SavedCampaign } from './campaign.ts';
import { checkTime, isTime } from './clock.ts';
import type { Arrival } from './decode.ts';
import { fingerprintOf, readOpening } from './documents.ts';
import { checkCheckpoint, checkFields } from './fields.ts';
import { repeatOf } from './reading.ts';
import { rejectionOf } from './rejections.ts';

/** All that is left of a retired campaign: enough that a retried open gets no fresh budget. */
type Tombstone = [openId: string, fingerprint: string, clock?: Settings['clock']];

/** Which partition this is, of how many. */
export interface Place {
  partition: number;
  partitions: number;
}

export interface SavedPrimal {
  proposed: number;
  absorbed: number;
  campaigns: SavedCampaign[];
  tombstones: Map<string, Tombstone>;
}

/** A question for a balance is only answered, so that reading changes no digest. */
function rejection(command: Command, refusal: Refusal, time: number | null): Proposal {
  const rejected = rejectionOf(command, refusal);
  const [note, body] = command.type === 'balance' ? [rejected, null] : [null, rejected];
  return idleProposal(cutName(command.campaign), receiptOf(note, time), body);
}

function receiptOf(note: Note, time: number | null = null): Receipt {
  return { time, ...FORGETS_NONE, note };
}

export class Primal {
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
    this.proposed = saved?.proposed ?? 0;
    this.absorbed = saved?.absorbed ?? 0;
    this.tombstones = saved?.tombstones ?? new Map();
    for (const each of saved?.campaigns ?? [])
      this.campaigns.set(each.facts.settings.id, new PrimalCampaign(learners, each));
  }

  /** Takes the dual's next update, which must be for a command already proposed. */
  absorb(update: PriceUpdate): void {
    if (update.campaign !== '') this.campaigns.get(update.campaign)?.learning.lag.receive(this.absorbed, update);
    this.absorbed++;
  }

  /** Null, with nothing changed, if the command is a request or a sync whose prices have not been absorbed yet. */
  step(arrival: Arrival): Proposal | null {
    const { command } = arrival;
    const campaign = this.campaigns.get(command.campaign);
    if (campaign && campaign.waitsFor(arrival) >= this.absorbed) return null;
    const proposal = this.propose(arrival, campaign);
    this.proposed++;
    if (proposal instanceof Refusal) return rejection(command, proposal, this.timeOfLostCost(arrival, campaign));
    this.retireIfDue(command.campaign, proposal.receipt);
    return proposal;
  }

  /** Folds in a posting that is already on record, whichever engine made it. */
  follow(posting: Posting): void {
    const [[first], receipt] = [posting.entries, posting.receipt!];
    if (first?.type === 'CampaignOpened') this.open(first, receipt);
    else this.campaigns.get(posting.campaign)?.follow(posting, receipt, this.proposed);
    this.proposed++;
    this.retireIfDue(posting.campaign, receipt);
  }

  save(): SavedPrimal {
    const { proposed, absorbed, tombstones } = this;
    return { proposed, absorbed, tombstones, campaigns: Array.from(this.campaigns.values(), (each) => each.save()) };
  }

  private propose(arrival: Arrival, campaign: PrimalCampaign | undefined): Proposal | Refusal {
    const { command, timestamp } = arrival;
    if (arrival.oversized)
      return new Refusal('too-large', `a command may have ${mostBytesOf(arrival.command.type)} bytes at most`);
    if (command.type === 'malformed') return new Refusal('malformed', command.note ?? 'the command could not be read');
    if (command.type === 'upgrade') return new Refusal('malformed', 'no command upgrades; run paceline topics upgrade');
    if (command.type === 'checkpoint')
      return checkCheckpoint(command) ?? idleProposal('', receiptOf(null, timestamp), { type: 'CheckpointAsked' });
    if (!campaign) return this.proposeUnknown(arrival);
    return campaign.step(command, campaign.timeOf(arrival), this.proposed);
  }

  /** A rejection has no time, unless it loses a cost: the alert about that needs one. */
  private timeOfLostCost({ command, timestamp }: Arrival, campaign: PrimalCampaign | undefined): number | null {
    const facts = campaign?.books.facts;
    const clock = facts?.settings.clock ?? this.tombstones.get(command.campaign)?.[2];
    const time = clock === 'event' ? command.time : timestamp;
    const isBelieved = clock && isTime(time) && !(facts && checkTime(facts.settings, facts.clock, time));
    return command.type === 'outcome' && command.cost && isBelieved ? time : null;
  }

  private proposeUnknown(arrival: Arrival): Proposal | Refusal {
    const { command } = arrival;
    const { type, campaign, id } = command;
    const { partition, partitions } = this.place;
    const home = partitionOf(campaign, partitions);
    if (home !== partition) {
      const remedy = "key it by campaign with Java's partitioner (partitioner=murmur2_random in librdkafka)";
      return new Refusal('wrong-partition', `it came on partition ${partition}, not ${home}; ${remedy}`);
    }
    // A tick asks nothing of a campaign, and the ledger's own may still be on their way when one retires.
    if (type === 'tick')
      return checkFields(command, null) ?? idleProposal(campaign, receiptOf({ type: 'TimePassed', id, retire: false }));
    const tombstone = this.tombstones.get(campaign);
    if (tombstone) {
      const isRetry = id === tombstone[0] && fingerprintOf(command, null) === tombstone[1];
      return isRetry
        ? idleProposal(campaign, receiptOf(repeatOf(command)))
        : new Refusal('campaign-closed', 'the campaign is closed, and its id cannot be used again');
    }
    if (type === 'open') return this.proposeOpening(arrival);
    return new Refusal('unknown-campaign', 'no campaign with this id is open; send its open command first');
  }

  private proposeOpening({ command, timestamp }: Arrival): Proposal | Refusal {
    const { id, actor, note } = command;
    const fingerprint = checkFields(command, null) ?? fingerprintOf(command, null);
    if (fingerprint instanceof Refusal) return fingerprint;
    const settings = readOpening(command);
    if (settings instanceof Refusal) return settings;
    const time = settings.clock === 'event' ? command.time : timestamp;
    const refusal = checkTime(settings, null, time);
    if (refusal) return refusal;
    const opened = { type: 'CampaignOpened', id, settings, document: command.settings!, actor, note } as const;
    const receipt = receiptOf({ type: 'ControlTaken', id, command: 'open', fingerprint }, time);
    this.open(opened, receipt).learning.lag.lastMover = this.proposed;
    return idleProposal(settings.id, receipt, opened);
  }

  private open(opened: CampaignOpened, { note, time }: Receipt): PrimalCampaign {
    if (note?.type !== 'ControlTaken') throw new Error('an opening has no fingerprint');
    const campaign = new PrimalCampaign(this.learners, openingBooks(opened, note.fingerprint, time));
    this.campaigns.set(opened.settings.id, campaign);
    return campaign;
  }

  private retireIfDue(id: string, { note }: Receipt): void {
    if (note?.type !== 'TimePassed' || !note.retire) return;
    const { changes, settings } = this.campaigns.get(id)!.books.facts;
    this.tombstones.set(id, [...changes.entries().next().value!, settings.clock]);
    this.campaigns.delete(id);
  }
}
