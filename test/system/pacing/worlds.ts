/** Seeded traffic, and a run of it through the three services' own steps. */
import { plannedBy, planOf, resolveSettings, slotAt } from '@paceline/campaign';
import { LEARNERS, Loop } from '@paceline/engine';
import { limitsOf, RoundLog } from '@paceline/optima';
import { command } from '@paceline/schemas';
import { randomFrom } from '../../support/random.ts';

export const HOUR = 3_600_000;
export const MIDNIGHT = Date.UTC(2026, 0, 1);
export const DAY = { start: '2026-01-01 00:00', end: '2026-01-02 00:00' };

/** Ad requests: skewed rewards, and costs from 1 to 100 that average about 50. */
export function ads(
  count,
  { seed = 1, rewardOf = (random) => Math.exp(4 * random.next() * random.next()) / 100 } = {},
) {
  const random = randomFrom(seed, 'ads');
  return Array.from({ length: count }, () => [
    { action: 'take', reward: rewardOf(random), cost: 1 + random.below(100) },
  ]);
}

/** Actions that pay 1 or nothing, by the chances in force at each share of the run, and cost 10 to 30. */
export function arms(count, chancesAt, seed = 1) {
  const random = randomFrom(seed, 'arms');
  return Array.from({ length: count }, (_, round) =>
    Object.entries(chancesAt(round / count)).map(([action, chance]) => ({
      action,
      reward: Number(random.chance(chance)),
      cost: 10 + random.below(21),
    })),
  );
}

/** A day of random arrivals, at a rate an hour that may change on the hour. */
export function arrivals(rateAt) {
  const random = randomFrom(1, 'arrivals');
  const hours = Array.from({ length: 24 }, (_, hour) =>
    Array.from({ length: rateAt(hour) }, () => MIDNIGHT + hour * HOUR + random.below(HOUR)),
  );
  return hours.flat().sort((a, b) => a - b);
}

export function campaignOf(rounds, { budget, maxCost = 100, startPrice, ...keys }) {
  const actions = rounds[0].map(({ action }) => action);
  const resources = { cash: { budget, maxCost, startPrice, decimals: 0 } };
  const horizon = { rounds: rounds.length };
  return { id: 'c', feedback: 'upfront', maxReward: 1, clock: 'event', horizon, actions, resources, ...keys };
}

function withNewLearners({ primal, ledger, dual }) {
  const learners = { ...LEARNERS, tagOf: () => 'new' };
  return new Loop({ learners, saved: { primal: primal.save(), ledger: ledger.save(), dual: dual.save() } });
}

function benchmarkOf(settings, rounds, times, name) {
  const [plan, log] = [planOf(settings), new RoundLog(settings)];
  rounds.forEach((options, round) => {
    const inUnits = options.map((option) => ({ ...option, cost: [option.cost], mean: null }));
    log.addRound(slotAt(plan, times?.[round] ?? round), inUnits);
  });
  return log.solve(limitsOf(settings, plan), [name]).optima[name].value;
}

/**
 * `late` is in rounds, and may depend on whether the bid wins. `before` has commands by the index of the round that they precede.
 * Before the round `takeover`, the learners lose all that they know.
 */
export function pace(rounds, keys, { times, late = 0, before = {}, takeover, contextOf = () => null } = {}) {
  const document = campaignOf(rounds, keys);
  const settings = resolveSettings(document);
  const upfront = settings.feedback === 'upfront';
  let ring = new Loop();
  const decisions = [];
  const [rewards, costs] = [rounds.map(() => 0), rounds.map(() => 0)];
  const stated = (index) => rounds[index].map((each) => ({ ...each, cost: { cash: String(each.cost) }, mean: null }));

  function send(type, fields) {
    for (const entry of ring.send(command(type, 'c', fields)).posting.entries) {
      if (entry.type === 'CommandRejected') throw new Error(entry.detail);
      if (entry.type === 'RoundDecided') decisions.push(entry);
      if (entry.type === 'RoundDecided' && upfront && entry.granted >= 0) {
        rewards[entry.round - 1] = entry.choice.candidates[entry.granted].reward;
        costs[entry.round - 1] = entry.amounts[0];
      } else if (entry.type === 'OutcomeRecorded') {
        rewards[entry.round - 1] = entry.reward ?? 0;
        costs[entry.round - 1] = entry.settlement?.booked[0] ?? 0;
      }
    }
  }

  send('open', { id: 'open', settings: JSON.stringify(document) });
  const due = [];
  for (let index = 0; index < Math.max(rounds.length, due.length); index++) {
    const time = times?.[index] ?? null;
    if (index === takeover) ring = withNewLearners(ring);
    if (before[index]) send(before[index].type, { id: `control ${index}`, ...before[index] });
    if (index < rounds.length) {
      const reward = settings.feedback === 'auction' ? rounds[index][0].reward : null;
      send('request', {
        id: `r${index}`,
        time,
        reward,
        context: contextOf(index),
        options: upfront ? stated(index) : null,
      });
      const wins = decisions[index].amounts[0] > rounds[index][0].cost;
      if (!upfront) (due[index + (typeof late === 'function' ? late(wins) : late)] ??= []).push(index);
    }
    for (const round of due[index] ?? []) send('outcome', { id: `r${round}`, time, options: stated(round) });
  }

  const sum = (values, from = 0, to = Infinity) => values.slice(from, to).reduce((total, value) => total + value, 0);
  return {
    ring,
    decisions,
    reward: (from, to) => sum(rewards, from, to),
    /** As a share of the opening budget. */
    spent: (from, to) => sum(costs, from, to) / keys.budget,
    spentByHour: () =>
      Array.from({ length: 24 }, (_, hour) =>
        sum(costs.filter((_, round) => Math.floor((times[round] - MIDNIGHT) / HOUR) === hour)),
      ).map((units) => units / keys.budget),
    share: (name = 'plan') => sum(rewards) / benchmarkOf(settings, rounds, times, name),
    drift() {
      const plan = planOf(settings);
      let spent = 0;
      const gaps = costs.map((cost, round) =>
        Math.abs((spent += cost) - plannedBy(plan, 0, times?.[round] ?? round + 1)),
      );
      return gaps.reduce((most, gap) => Math.max(most, gap)) / keys.budget;
    },
  };
}
