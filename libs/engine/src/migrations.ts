/**
 * The state that each released format saved, beside today's. A partition that is not upgraded still saves format 1,
 * for older instances to restore, so each format is converted both ways. Keys that a format lacks do it no harm.
 */
import { liftSettings } from '@paceline/campaign';
import type { CommandRejected, Settings } from '@paceline/schemas';
import type { SavedCampaign as SavedDualCampaign } from './dual/campaign.ts';
import type { SavedDual } from './dual/dual.ts';
import { type OpenRound, Waiting } from './dual/waiting.ts';
import type { Books } from './ledger/books.ts';
import type { SavedLedger } from './ledger/ledger.ts';
import { Lingering } from './ledger/lingering.ts';
import type { Round } from './ledger/round.ts';
import type { SavedRounds } from './ledger/rounds.ts';
import type { SavedPrimal } from './primal/primal.ts';

interface Conversion<Old, Today> {
  lift(saved: Old): Today;
  lower(saved: Today): Old;
}

function lifted<Holder extends { settings: Settings }>(holder: Holder): Holder {
  return { ...holder, settings: liftSettings(holder.settings) };
}

function mapValues<From, To>(map: Map<string, From>, change: (value: From) => To): Map<string, To> {
  return new Map(Array.from(map, ([key, value]) => [key, change(value)]));
}

type Primal1 = Omit<SavedPrimal, 'version' | 'tombstones'> & {
  tombstones: Map<string, [openId: string, fingerprint: string]>;
};

export const primalFormat1: Conversion<Primal1, SavedPrimal> = {
  lift: (saved) => ({
    ...saved,
    version: 1,
    campaigns: saved.campaigns.map((each) => ({ ...each, facts: lifted(each.facts) })),
    tombstones: mapValues(saved.tombstones, ([id, hash]) => [id, hash, 1]),
  }),
  lower: (saved) => ({ ...saved, tombstones: mapValues(saved.tombstones, ([id, hash]) => [id, hash]) }),
};

interface LedgerCampaign1 {
  books: Omit<Books, 'refusedAdjustments'> & { refusedAdjustments: Map<string, Omit<CommandRejected, 'cost'>> };
  rounds: Omit<SavedRounds, 'lingering'> & { lingering: Map<string, Round> };
}

export const ledgerFormat1: Conversion<LedgerCampaign1[], SavedLedger> = {
  lift: (saved) =>
    saved.map(({ books, rounds }) => {
      const refusedAdjustments = mapValues(books.refusedAdjustments, (refusal) => ({ ...refusal, cost: null }));
      const lingering = new Lingering(books.accounts.length);
      for (const round of rounds.lingering.values()) lingering.add(round);
      return { books: { ...lifted(books), refusedAdjustments }, rounds: { ...rounds, lingering: lingering.save() } };
    }),
  lower: (saved) =>
    saved.map(({ books, rounds }) => {
      const holds = new Lingering(books.accounts.length, rounds!.lingering);
      return { books, rounds: { ...rounds!, lingering: new Map(Array.from(holds, (round) => [round.id, round])) } };
    }),
};

type DualCampaign1 = Omit<SavedDualCampaign, 'open'> & {
  open: { rounds: Map<number, OpenRound>; forgottenThrough: number };
};

export const dualFormat1: Conversion<DualCampaign1[], SavedDual> = {
  lift: (saved) =>
    saved.map(({ open: { rounds, forgottenThrough }, ...rest }) => {
      const pace = lifted(rest.pace);
      const lessons = rest.lessons && {
        ...rest.lessons,
        items: rest.lessons.items.map((lesson) => ({ ...lesson, grounds: null })),
      };
      const waiting = new Waiting(pace.settings);
      for (const round of rounds.values()) waiting.add(round);
      return { ...rest, pace, lessons, open: { waiting: waiting.save(), forgottenThrough } };
    }),
  lower: (saved) =>
    saved.map(({ open, ...rest }) => {
      const waiting = new Waiting(rest.pace.settings, open!.waiting);
      const rounds = new Map(Array.from(waiting.between(0, Infinity), (round) => [round, waiting.find(round)!]));
      return { ...rest, open: { rounds, forgottenThrough: open!.forgottenThrough } };
    }),
};
