/** Demand with full or bandit feedback: what the primal's own mixture would spend. */
import { offersFallback } from '@paceline/campaign';
import type { Pace } from '../learner.ts';
import { charge, tollOn } from '../ranking.ts';
import { type Demand, fits, type Goal } from './demand.ts';
import { mix, type Prospect } from './inverse-gap.ts';
import { outlookOnForecasts, outlookOnMeans } from './outlooks.ts';
import { type Search, searchPrice } from './price-search.ts';

/** Each price is solved with the others fixed. With several resources, this many passes at most follow one another. */
const PASSES = 3;
/** The aim stays this far above the least that can be spent, which only an infinite price would reach. */
const ABOVE_LEAST = 1.03;

interface State {
  searches: Search[];
  room: number[];
  /** The rounds since the prices were solved. */
  waited: number;
  /** What the ledger last kept back for the fallback. */
  keptBack: number[] | null;
}

/** A kind of request: its actions, and the share of requests like it. */
interface Kind {
  prospects: Prospect[];
  share: number;
  mustServe: boolean;
}

/** What a round spends of one resource, as a function of its price. */
function spendCurve(kinds: Kind[], resource: number, searches: Search[], scale: number): (price: number) => number {
  const others = searches.map(({ price }, i) => (i === resource ? 0 : price));
  const terms = kinds.map(({ prospects }) => ({
    worths: prospects.map(({ reward, cost }) => reward - charge(others, cost)),
    costs: prospects.map(({ cost }) => cost[resource]!),
  }));
  return (price) =>
    kinds.reduce((sum, { prospects, share, mustServe }, kind) => {
      const { worths, costs } = terms[kind]!;
      const mixture = worths.map((worth, i) => worth - price * costs[i]!);
      mix(mixture, prospects, scale, mustServe);
      return sum + share * charge(mixture, costs);
    }, 0);
}

/** No price spends less than the cheapest way to serve the requests that must be served. */
function leastSpend(kinds: Kind[], resource: number): number {
  const least = ({ prospects }: Kind): number =>
    prospects.reduce((low, { cost }) => Math.min(low, cost[resource]!), Infinity);
  return kinds.reduce((sum, kind) => sum + (kind.mustServe ? kind.share * least(kind) : 0), 0);
}

/** Returns whether any price moved. */
function solveEach(searches: Search[], goals: readonly Goal[], kinds: Kind[], scale: number): boolean {
  let moved = false;
  goals.forEach(({ allowance }, resource) => {
    if (allowance === 0) return;
    const search = searches[resource]!;
    const before = search.price;
    const wanted = Math.max(allowance, ABOVE_LEAST * leastSpend(kinds, resource));
    searchPrice(search, spendCurve(kinds, resource, searches, scale), wanted, scale / wanted);
    moved ||= search.price !== before;
  });
  return moved;
}

export function mixtureDemand(pace: Readonly<Pace>, saved?: unknown): Demand {
  const [restored, savedOutlook] = (saved ?? []) as [State?, unknown?];
  const { resources, learnFrom } = pace.settings;
  const state = restored ?? {
    searches: resources.map(() => ({ price: 0, step: 1 })),
    room: [],
    waited: 0,
    keptBack: null,
  };
  const { searches } = state;
  const outlook = (learnFrom.length > 0 ? outlookOnForecasts : outlookOnMeans)(pace, savedOutlook);

  /** As in the primal, actions that cannot fit are left out unless none can. */
  function kindsOfRequest(): Kind[] {
    return outlook.kinds().map(({ menu, share }) => {
      const fitting = menu.filter(({ action, cost }) => action === pace.settings.fallback || fits(cost, state.room));
      const actions = fitting.length > 0 ? fitting : menu;
      const prospects = actions.map(({ expected, toll }) =>
        toll ? { ...expected!, reward: expected!.reward - tollOn(toll, expected!.cost) } : expected!,
      );
      return { prospects, share, mustServe: offersFallback(pace.settings, actions) };
    });
  }

  return {
    decided(decision) {
      state.keptBack = decision.keptBack;
      outlook.decided(decision);
    },
    learned: outlook.learned,
    aim(goals, elapsed) {
      state.room = goals.map(({ room }, i) => Math.max(0, room - (state.keptBack?.[i] ?? 0)));
      // With no round in between, something else has changed, such as the budget.
      if (elapsed > 0 && (state.waited += elapsed) < outlook.roundsApart()) return;
      state.waited = 0;
      const [kinds, scale] = [kindsOfRequest(), outlook.scale()];
      let passes = goals.length > 1 ? PASSES : 1;
      while (solveEach(searches, goals, kinds, scale) && --passes > 0);
    },
    price: (resource) => searches[resource]!.price,
    annotate(update) {
      update.room = state.room;
    },
    save: () => [state, outlook.save()],
  };
}
